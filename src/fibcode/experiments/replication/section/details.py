"""The replication's page of tables."""

import pandas as pd

from fibcode.analysis.claims import Evidence
from fibcode.analysis.claims.render import estimate_text
from fibcode.analysis.fits import headline_sizes
from fibcode.analysis.pages import Block, number_cells


def blocks(evidence: Evidence) -> list[Block]:
    legend = (
        "The main parameter of each fit. These intervals leave out the spread between methods and"
        " windows, which the article's include. They are of sampling noise, times the widening of a"
        " rejected model. [The analysis](../../docs/analysis.md#fits) describes each fit, and"
        " `fits.csv` has every parameter."
    )
    return [
        Block("The cost of sampling", table=cost(evidence.counts, evidence.fits)),
        Block("The fits", legend, _fits(evidence.fits)),
    ]


def cost(counts: pd.DataFrame, fits: pd.DataFrame) -> pd.DataFrame:
    """The shots and the CPU time of sampling, at the paper's sizes and beyond them."""
    inside = counts["L"].isin(headline_sizes(fits))
    return pd.DataFrame(
        {
            "L": ", ".join(map(str, sorted(set(points["L"])))),
            "Points": len(points),
            "Shots": f"{points['shots'].sum():,}",
            "CPU hours": f"{points['seconds'].sum() / 3600:.2f}",
        }
        for points in (counts[inside], counts[~inside])
        if len(points)
    )


def _fits(fits: pd.DataFrame) -> pd.DataFrame:
    shown = fits["parameter"].isin(["gradient", "gamma", "delta", "threshold", "p_half"])
    rows = fits[shown].dropna(subset="value")
    return pd.DataFrame(
        {
            **{name.capitalize(): rows[name] for name in ("noise", "fit", "variant", "setting")},
            "L": rows["sizes"],
            "Parameter": rows["parameter"],
            "Value": [estimate_text(row) for row in rows.to_dict("records")],
            "χ²": number_cells(rows["chi_squared"], ",.0f"),
            "Points": number_cells(rows["points"], ".0f"),
            "Widening": number_cells(rows["widening"], ".2g"),
        }
    )
