"""Failure curves of several systems, as tables for an experiment and its section."""

from typing import Any

import pandas as pd

from fibcode.analysis.claims.render import estimate_text, range_places
from fibcode.analysis.claims.rules import Estimate
from fibcode.analysis.counts import where
from fibcode.analysis.crossings import SYSTEM, thresholds
from fibcode.analysis.intervals import BOUNDS, failure_rate
from fibcode.analysis.pages import rows_table


def curves_of(counts: pd.DataFrame, seed: int, *notes: pd.Series) -> dict[str, pd.DataFrame]:
    """The tables `curves` and `thresholds`. Options and `notes` tell a system's variants apart."""
    keys = [key for key in ("code_options", "noise_options", "options") if key in counts]
    options = (counts[key].map(_listed) for key in keys)
    variant = [", ".join(filter(None, x)) or "default" for x in zip(*notes, *options, strict=True)]
    rates = failure_rate(counts.assign(variant=pd.Series(variant, counts.index, "str")))
    curves = rates[[*SYSTEM, "L", "p", "shots", "failures", "heralded", "seconds", *BOUNDS]]
    curves = curves.sort_values([*SYSTEM, "L", "p"])
    return {"curves": curves, "thresholds": thresholds(curves, seed)}


def threshold_rows(thresholds: pd.DataFrame) -> pd.DataFrame:
    """Where the two largest sizes of each system cross, in words."""
    return rows_table(
        {
            **{name.capitalize(): row[name] for name in SYSTEM},
            "Sizes": f"{row['smaller']} and {row['larger']}",
            "They cross": crossing_text(row),
            "Half of the larger's shots fail at": (
                estimate_text(row, "half", "half_") if pd.notna(row["half"]) else "-"
            ),
        }
        for row in thresholds.to_dict("records")
        if row["smaller"] != row["larger"]
    )


def tolerated(thresholds: pd.DataFrame) -> Estimate:
    """The highest p at which the first system's larger lattice is significantly the better."""
    for row in thresholds[thresholds["status"] != "unresolved"].head(1).to_dict("records"):
        if row["status"] == "none":
            return Estimate(
                0, 0, 0, "the larger lattice is clearly worse, and nowhere clearly better"
            )
        note = f"the highest p at which L = {row['larger']} clearly beats L = {row['smaller']}"
        return Estimate(row["low"], row["low"], row["low"], note)
    return Estimate(note="no two sizes differ significantly")


def crossing_text(row: dict[Any, Any]) -> str:
    """Where a row of `thresholds` crosses. Its bounds are sampled rates, and no 95% interval."""
    if row["status"] == "crossing":
        between = f"between the sampled rates {row['low']:g} and {row['high']:g}"
        places = range_places(row["low"], row["high"])
        places += not row["low"] < round(row["value"], places) < row["high"]
        return f"near {row['value']:.{places}f}, {between}" if pd.notna(row["value"]) else between
    if row["status"] == "bound":
        return f"above {row['low']:g}, if at all"
    if row["status"] == "none":
        return "unresolved: the larger is clearly worse at some rates, and nowhere clearly better"
    return "unresolved"


def comparison_text(row: dict[Any, Any]) -> str:
    """How the two sizes of a row of `thresholds` compare, as a clause of a sentence."""
    small, large = f"L = {row['smaller']}", f"L = {row['larger']}"
    if row["status"] == "crossing":
        return f"the curves of {small} and {row['larger']} cross {crossing_text(row)}"
    if row["status"] == "bound":
        beats = f"{large} clearly beats {small} at p = {row['low']:g}"
        return f"{beats}, and is not clearly worse at any higher p that we tried"
    if row["status"] == "none":
        return f"{large} is clearly worse than {small} at some rates, and clearly better at none"
    return f"{small} and {row['larger']} do not differ significantly"


def with_give_ups(thresholds: pd.DataFrame, curves: pd.DataFrame) -> list[dict[Any, Any]]:
    """The rows that compare two sizes, each with the larger's `failures` and `heralded`."""
    sums = ["failures", "heralded"]
    return [
        row | where(curves, L=row["larger"], **{x: row[x] for x in SYSTEM})[sums].sum().to_dict()
        for row in thresholds.to_dict("records")
        if row["smaller"] != row["larger"]
    ]


def _listed(options: dict[str, Any]) -> str:
    return ", ".join(f"{name} {value}" for name, value in options.items())
