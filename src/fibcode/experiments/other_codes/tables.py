"""The failure rates on irregular lattices."""

import json
from pathlib import Path

import pandas as pd

from fibcode.analysis.intervals import failure_rate
from fibcode.analysis.paired import POINT, ratios, read_paired
from fibcode.codes.irregular import IrregularCode
from fibcode.decoders.duplication import choose_triangle, repeats


def duplication(*, lattices: Path) -> pd.DataFrame:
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
