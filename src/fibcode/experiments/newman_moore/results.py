"""The figure, claim and section of the experiment `newman_moore`."""

import pandas as pd

from fibcode.analysis.claims import Claims, Evidence, Verdicts
from fibcode.analysis.claims.rules import Finding, exceeds
from fibcode.analysis.counts import where
from fibcode.analysis.crossings import crossing_rows, largest_sizes, tolerated
from fibcode.analysis.pages import Block
from fibcode.analysis.prose import prose
from fibcode.figures.curves import Drawn, curve_panels

CLAIMS = Claims[Evidence]()


@CLAIMS.add(
    "newman_moore_survives",
    "Appendix C",
    "With a good decoder, a larger Newman-Moore code fails less under spanning noise",
)
def survives(evidence: Evidence) -> Finding:
    return exceeds(0, tolerated(where(evidence.crossings, noise="spanning", decoder="multiscale")))


def both_noises(*, curves: pd.DataFrame, crossings: pd.DataFrame) -> Drawn:
    titles = {"iid": "Bit flips", "spanning": "Spanning noise"}
    return curve_panels({title: where(curves, noise=x) for x, title in titles.items()}, crossings)


def section(evidence: Evidence) -> list[Block]:
    crossings = evidence.crossings
    return [
        Block("Crossings of the Newman-Moore code", table=crossing_rows(crossings)),
        *prose(__file__, v=Verdicts(evidence.verdicts), crossings=largest_sizes(crossings)),
    ]
