"""The replication's text. Each number comes from a table, and each conclusion from a verdict."""

from fibcode.analysis.claims import Evidence
from fibcode.analysis.pages import MAIN_CLAIMS, Block
from fibcode.experiments.replication.decoder import other_decoder
from fibcode.experiments.replication.section import details, differences, method, results, summary


def section(evidence: Evidence) -> list[Block]:
    shared = [*method.blocks(evidence), *details.blocks(evidence)]
    if other := other_decoder(evidence.baseline):
        warning = (
            f"**This study's decoder is {other}.** The plots show its counts, whatever their"
            " captions call it, and no claim about the paper's decoder is judged on them."
        )
        shown = f"{MAIN_CLAIMS}\n\n[The figures](figures.md) have this decoder's curves."
        return [*shared, Block("", warning, part="abstract"), Block("", shown, part="results")]
    parts = summary, results, differences
    return [*shared, *(block for part in parts for block in part.blocks(evidence))]
