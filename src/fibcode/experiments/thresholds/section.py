"""The page of a study of one's own."""

from typing import Any

import pandas as pd

from fibcode.analysis.claims import Evidence
from fibcode.analysis.claims.render import estimate_text
from fibcode.analysis.counts import where
from fibcode.analysis.curves import comparison_text
from fibcode.analysis.intervals import binomial_interval
from fibcode.analysis.pages import Block, estimate_cells, figure_here, literal, rows_table
from fibcode.experiments.thresholds.figures import MAX_PANELS

_CAVEAT = (
    "A shot fails if the decoder gives up, or if its correction is wrong. A crossing belongs to its"
    " two sizes and to its decoder, and small sizes can cross far from the threshold. It is given"
    " only if the larger size is clearly better at one sampled rate, and clearly worse at a higher"
    " one. Its interval spans those from interpolating the failure rates and their log-odds."
)


def section(evidence: Evidence) -> list[Block]:
    curves, crossings = evidence.curves, evidence.crossings
    systems = [(str(name), rows) for name, rows in curves.groupby("system")]
    findings = [
        f"- **{literal(name)}.** {_sizes(where(crossings, system=name))} {_heralds(rows)}"
        for name, rows in systems[:MAX_PANELS]
    ]
    findings.append("\nBrackets hold 95% intervals.")
    if len(systems) > MAX_PANELS:
        findings.append(
            f"The tables have {len(systems) - MAX_PANELS} more systems, which are not drawn."
        )
    pictures = map(figure_here, ("threshold_linear", "threshold_log", "heralded_share"))
    return [
        Block("", "\n".join(findings), part="abstract"),
        Block("", "".join(pictures), part="results"),
        Block("Crossings", _CAVEAT, _crossings(crossings), part="results"),
        *(Block(literal(name), table=_rates(rows)) for name, rows in systems),
    ]


def _sizes(crossings: pd.DataFrame) -> str:
    if crossings.empty:
        return "One size has no crossing."
    row = crossings.to_dict("records")[-1]
    if pd.isna(row["value"]):
        text = comparison_text(row | {"low": row["better_at"], "high": row["worse_at"]})
        return f"{text[0].upper()}{text[1:]}."
    sizes = f"L = {row['smaller']} and {row['larger']}"
    return f"The curves of {sizes} cross at p = {estimate_text(row)}."


def _heralds(rows: pd.DataFrame) -> str:
    largest = where(rows, L=rows["L"].max())
    heralded, failures = largest["heralded"].sum(), largest["failures"].sum()
    if not failures:
        return f"No shot of {largest['shots'].sum():,} failed at L = {rows['L'].max()}."
    share, low, high = (f"{100 * float(x):.3g}%" for x in binomial_interval(heralded, failures))
    return (
        f"At L = {rows['L'].max()} the decoder gave up in {heralded:,} of the {failures:,}"
        f" failures, which is {share} [{low}, {high}]."
    )


def _crossings(crossings: pd.DataFrame) -> pd.DataFrame:
    def rate(value: Any) -> str:
        return "-" if pd.isna(value) else f"{value:g}"

    return rows_table(
        {
            "System": row["system"],
            "Sizes": f"{row['smaller']} and {row['larger']}",
            "Crossing": estimate_text(row) if pd.notna(row["value"]) else "not found",
            "The larger is clearly better at": rate(row["better_at"]),
            "And clearly worse at": rate(row["worse_at"]),
        }
        for row in crossings.to_dict("records")
    )


def _rates(rows: pd.DataFrame) -> pd.DataFrame:
    shares = rows.assign(low=rows["heralded_low"], high=rows["heralded_high"])
    return rows[["L", "p", "shots", "failures", "heralded"]].assign(
        **{
            "failure rate": estimate_cells(rows),
            "heralded share": estimate_cells(shares, "heralded_share").where(
                rows["failures"] > 0, "-"
            ),
        }
    )
