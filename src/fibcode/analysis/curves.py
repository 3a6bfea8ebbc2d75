"""Failure curves of several systems, as tables for an experiment and its section."""

from typing import Any

import pandas as pd

from fibcode.analysis.claims.render import estimate_text
from fibcode.analysis.claims.rules import Estimate
from fibcode.analysis.crossings import SYSTEM, thresholds
from fibcode.analysis.intervals import BOUNDS, failure_rate
from fibcode.analysis.pages import rows_table


def curves_of(counts: pd.DataFrame, seed: int, *notes: pd.Series) -> dict[str, pd.DataFrame]:
    """The tables `curves` and `thresholds`. Options and `notes` tell a system's variants apart."""
    options = (counts[key].map(_listed) for key in ("code_options", "options"))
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
            "They cross at": _crossing(row),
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


def _crossing(row: dict[Any, Any]) -> str:
    if row["status"] == "crossing":
        known = pd.notna(row["value"])
        return estimate_text(row) if known else f"between {row['low']:g} and {row['high']:g}"
    if row["status"] == "bound":
        return f"above {row['low']:g}, if at all"
    if row["status"] == "none":
        return "unresolved: the larger is clearly worse at some rates, and nowhere clearly better"
    return "unresolved"


def comparison_text(row: dict[Any, Any]) -> str:
    """How the two sizes of a row of `thresholds` compare, as a clause of a sentence."""
    small, large = f"L = {row['smaller']}", f"L = {row['larger']}"
    if row["status"] == "crossing":
        where = f"at p = {estimate_text(row)}" if pd.notna(row["value"]) else _crossing(row)
        return f"the curves of {small} and {row['larger']} cross {where}"
    if row["status"] == "bound":
        beats = f"{large} clearly beats {small} at p = {row['low']:g}"
        return f"{beats}, and is not clearly worse at any higher p that we tried"
    if row["status"] == "none":
        return f"{large} is clearly worse than {small} at some rates, and clearly better at none"
    return f"{small} and {row['larger']} do not differ significantly"


def _listed(options: dict[str, Any]) -> str:
    return ", ".join(f"{name} {value}" for name, value in options.items())
