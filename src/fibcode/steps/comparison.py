"""The steps of the target `comparison`: sample, state exact facts, and tabulate."""

import csv
import logging
from dataclasses import asdict
from pathlib import Path
from typing import Any

from fibcode.codes import make_code
from fibcode.provenance.record import record_path
from fibcode.sampling.paired import sample_together
from fibcode.sampling.point import Budget, Point, canonical
from fibcode.steps.job import Notes

_log = logging.getLogger(__name__)


def measure(
    *, counts: Path, groups: list[list[dict[str, Any]]], budget: dict[str, Any]
) -> dict[Path, Notes]:
    """A row for each point, with the failures of its group's first decoder on the same errors."""
    rows = []
    for group in groups:
        points = [Point(**point) for point in group]
        first = points[0]
        height = make_code(first.code, first.L, **first.code_options).shape[0]
        totals = sample_together(points, Budget(**budget))
        _log.info("%s: %d shots", first.label, totals[0].counts.shots)
        rows += [
            {"code": point.code, "L": point.L, "height": height, "noise": point.noise, "p": point.p}
            | {"decoder": point.decoder, "options": canonical(point.options)}
            | asdict(total.counts)
            | {"is_reference": point is first, "reference_failures": totals[0].counts.failures}
            | {"shared_failures": total.shared}
            for point, total in zip(points, totals, strict=True)
        ]
    # Not pandas, whose import would be a good part of a small job.
    with counts.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    return {record_path(counts): Notes(details={"seed": first.seed})}


def write_facts(*, facts: Path, lattices: list[dict[str, Any]]) -> None:
    from fibcode.analysis.comparison.facts import all_facts

    all_facts(lattices).to_csv(facts, index=False)


def tabulate(
    *, published: Path, facts: Path, counts: list[Path], page: Path, seed: int, **tables: Path
) -> None:
    """Write each of `tables`, which are the claims and the fields of `Tables`, and the page."""
    import pandas as pd

    from fibcode.analysis.claims import load_published
    from fibcode.analysis.comparison import claims, render
    from fibcode.analysis.comparison.tables import Tables, read_topic

    def read(topic: str) -> pd.DataFrame:
        return read_topic([path for path in counts if path.stem.startswith(f"{topic}-")])

    built = Tables.build(read, seed)
    evidence = claims.Evidence(load_published(published), pd.read_csv(facts), built)
    for name, table in (built._asdict() | {"claims": claims.CLAIMS.judge(evidence)}).items():
        table.to_csv(tables[name], index=False)
    page.write_text(render.to_markdown(evidence.facts, built), encoding="utf-8")
