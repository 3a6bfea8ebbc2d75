"""The failure curves of the other codes, and of irregular lattices."""

import json
from pathlib import Path

import pandas as pd

from fibcode.analysis.counts import where
from fibcode.analysis.crossings import thresholds
from fibcode.analysis.intervals import failure_rate
from fibcode.analysis.paired import (
    POINT,
    ratios,
    read_paired,
)
from fibcode.codes.irregular import IrregularCode
from fibcode.decoders.duplication import choose_triangle, repeats


def failure_curves(
    *, counts: list[Path], seed: int, measured_elsewhere: dict[str, str] | None = None
) -> dict[str, pd.DataFrame]:
    """Every curve, and the thresholds of all systems but the one that is `measured_elsewhere`."""
    curves = failure_rate(read_paired(counts))
    others = (
        curves.drop(where(curves, **measured_elsewhere).index) if measured_elsewhere else curves
    )
    return {"curves": curves, "thresholds": thresholds(others, seed)}


def duplication(*, lattices: list[Path]) -> pd.DataFrame:
    """Each lattice's failure rate with each size of triangle, and how many copies that takes."""
    counts, rows = read_paired(lattices), []
    for width, height, options in counts[["L", "height", "options"]].itertuples(index=False):
        code = IrregularCode(width, height)
        triangle = choose_triangle(code, json.loads(options).get("triangle"))
        up, across = repeats(code.shape, (triangle // 2, triangle))
        rows.append((code.k, triangle, across, up))
    columns = ["k", "triangle", "copies_across", "copies_up"]
    table = ratios(failure_rate(counts)).join(pd.DataFrame(rows, counts.index, columns, "int64"))
    return table.sort_values([*POINT, "triangle"], ignore_index=True)
