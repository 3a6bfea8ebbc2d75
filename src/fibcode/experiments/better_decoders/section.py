"""The section of the experiment `better_decoders`."""

import pandas as pd

from fibcode.analysis.claims import Evidence
from fibcode.analysis.pages import Block, estimate_cells, number_cells


def section(evidence: Evidence) -> list[Block]:
    return [
        Block(
            "The multiscale decoder's targets",
            "A ratio of failure rates is under bit-flip noise, at the p where it is greatest;"
            " `targets.csv` has every p. A verdict is within noise if the interval holds the"
            " limit.",
            _targets(evidence.targets),
        ),
        Block(
            "Single spanning errors",
            "Failures, over the positions tried.",
            _shapes(evidence.shapes),
        ),
    ]


def _targets(targets: pd.DataFrame) -> pd.DataFrame:
    # The nearest miss at each size stands for its other error rates, unless the p is the target.
    each_p = targets["p"].where(targets["target"].str.contains("under|time")).fillna(0)
    ranked = targets.assign(each_p=each_p).sort_values("value", kind="stable", na_position="first")
    rows = ranked.drop_duplicates(["target", "L", "each_p"], keep="last").sort_index()
    return pd.DataFrame(
        {
            "Target": rows["target"].str[0].str.upper() + rows["target"].str[1:],
            "L": rows["L"],
            "p": number_cells(rows["p"]),
            "At most": number_cells(rows["limit"]),
            "Measured": estimate_cells(rows),
            "From": rows["evidence"].fillna(""),
            "Verdict": rows["verdict"],
        }
    )


def _shapes(shapes: pd.DataFrame) -> pd.DataFrame:
    cells = shapes.assign(cell=shapes["failures"].astype(str) + "/" + shapes["tried"].astype(str))
    table = cells.pivot_table("cell", ["decoder", "L"], "shape", "first", sort=False)
    return table.reset_index().rename(columns=str.capitalize)
