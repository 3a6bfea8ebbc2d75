"""The text and the tables of the experiment `cubic`."""

from typing import Any

import numpy as np
import pandas as pd

from fibcode.analysis.claims import Evidence, Verdicts
from fibcode.analysis.counts import where
from fibcode.analysis.crossings import crossing_rows, largest_sizes, with_give_ups
from fibcode.analysis.intervals import failure_rate
from fibcode.analysis.pages import Block, estimate_cells, number_cells
from fibcode.analysis.prose import prose
from fibcode.experiments.cubic.results import has_most_legs, legs_of, tilted

_DEFEATED = 0.1
"""A shape defeats the decoder if significantly more than this share of the shots fail."""


def toric_floor(size: np.ndarray, p: np.ndarray) -> np.ndarray:
    """The least failure rate of any decoder on L toric layers under spanning noise.

    In each layer, L lines of each qubit are logical operators, and leave no defect. The shot is
    lost unless an even number of each such set is flipped.

    >>> float(toric_floor(np.array(1), np.array(0.25)))
    0.4375
    """
    return 1 - ((1 + (1 - 2 * p) ** size) / 2) ** (2 * size)


def section(evidence: Evidence) -> list[Block]:
    return [
        *_article(evidence),
        Block(
            "Crossings of the cubic code",
            "A crossing belongs to this decoder with this much effort, and to these two sizes.",
            crossing_rows(where(evidence.crossings, code="cubic").query("noise != 'shapes'")),
        ),
        Block(
            "The control",
            "Toric layers have as many qubits, but some of their lines are logical operators. "
            "These are the failure rates under spanning noise, where both codes were sampled.",
            _control(where(evidence.curves, noise="spanning", decoder="belief")),
        ),
        Block(
            "Lines that the decoder does not model",
            "The fewest errors of each shape, of the numbers tried, at which significantly more "
            "than a tenth of the shots fail.",
            _defeats(failure_rate(evidence.shapes)),
        ),
    ]


def _control(curves: pd.DataFrame) -> pd.DataFrame:
    curves = curves.assign(rate=estimate_cells(curves))
    both = where(curves, code="cubic").merge(where(curves, code="toric-layers"), on=["L", "p"])
    floor = toric_floor(both["L"].to_numpy(float), both["p"].to_numpy(float))
    return both[["L", "p"]].assign(
        **{
            "Cubic code": both["rate_x"],
            "Toric layers": both["rate_y"],
            "Toric layers, best possible": number_cells(pd.Series(floor), ".6g"),
        }
    )


def _defeats(rates: pd.DataFrame) -> pd.DataFrame:
    def cell(rows: pd.DataFrame) -> str:
        bad = rows[rows["low"] > _DEFEATED].sort_values("count")
        if bad.empty:
            return f"none up to {rows['count'].max()}"
        return f"{bad['count'].iloc[0]}, failing {estimate_cells(bad).iloc[0]}"

    return pd.DataFrame(
        {"Shape": shape} | {f"L = {size}": cell(part) for size, part in rows.groupby("L")}
        for shape, rows in rates.groupby("shape", sort=False)
    )


def _article(evidence: Evidence) -> list[Block]:
    curves, crossings = evidence.curves, where(evidence.crossings, code="cubic")
    crossings = crossings.assign(legs=legs_of(crossings))
    crossings = crossings.sort_values("legs", ascending=False, kind="stable")
    lines = where(curves, noise="spanning", decoder="belief")
    control = where(lines, code="cubic").merge(
        where(lines, code="toric-layers"), on=["L", "p"], suffixes=("", "_toric")
    )
    stack = tilted(lines).merge(where(lines, code="cubic"), on=["L", "p"], suffixes=("", "_cubic"))
    return prose(
        __file__,
        v=Verdicts(evidence.verdicts),
        published=evidence.published,
        rates=_rates(where(lines, system="cubic; spanning noise; belief decoder")),
        tilted=stack.sort_values(["L", "p"]).tail(1),
        tilted_sizes=largest_sizes(tilted(evidence.crossings)),
        crossings=with_give_ups(crossings, curves),
        control=control.sort_values(["L", "p"]).tail(1),
        rival=_against_rival(where(curves, code="cubic", noise="iid")),
        shapes=_shapes(failure_rate(evidence.shapes)),
    )


def _rates(rows: pd.DataFrame) -> pd.DataFrame:
    """All sizes, at the highest p that they share at which the largest nearly always succeeds."""
    shared = rows[rows.groupby("p")["L"].transform("nunique") == rows["L"].nunique()]
    good = shared[(shared["L"] == shared["L"].max()) & (shared["value"] < 0.01)]
    return where(shared, p=good["p"].max())


def _against_rival(flips: pd.DataFrame) -> pd.DataFrame:
    """Both decoders at the rival's largest size, at the p where ours fails nearest to half."""
    both = flips[has_most_legs(flips)].merge(
        where(flips, decoder="bp-osd"), on=["L", "p"], suffixes=("", "_rival")
    )
    both = both[both["L"] == both["L"].max()]
    overlap = ((both["low_rival"] <= both["high"]) & (both["low"] <= both["high_rival"])).sum()
    nearest = both.loc[(both["value"] - 0.5).abs().nsmallest(1).index]
    return nearest.assign(shared=len(both), overlap=overlap)


def _shapes(rates: pd.DataFrame) -> dict[str, Any]:
    """At the largest size, the shapes that are mostly corrected, and the fewest that defeat it."""
    largest = rates[rates["L"] == rates["L"].max()]
    fewest = largest[largest["low"] > _DEFEATED].sort_values("count").drop_duplicates("shape")
    safe = largest.groupby("shape", sort=False)["high"].max().loc[lambda high: high < 2 * _DEFEATED]
    return {
        "size": rates["L"].max(),
        "most": largest["count"].max(),
        "safe": list(safe.index),
        "defeats": fewest.to_dict("records"),
    }
