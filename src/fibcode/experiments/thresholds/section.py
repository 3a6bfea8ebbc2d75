"""The page of a study of one's own."""

import pandas as pd

from fibcode.analysis.claims import Evidence
from fibcode.analysis.counts import where
from fibcode.analysis.crossings import comparison_text, crossing_rows
from fibcode.analysis.intervals import binomial_interval
from fibcode.analysis.pages import Block, estimate_cells, figure_here, literal
from fibcode.experiments.thresholds.figures import MAX_PANELS

_CAVEAT = (
    "A shot fails if the decoder gives up, or if its correction is wrong. A crossing belongs to its"
    " two sizes and to its decoder, and small sizes can cross far from the threshold. It is given"
    " only if the larger size is clearly better at one sampled rate, and clearly worse at a higher"
    " one. It is interpolated in log-odds, and a coarse grid of rates widens its interval."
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
        Block("Crossings", _CAVEAT, crossing_rows(crossings), part="results"),
        *(Block(literal(name), table=_rates(rows)) for name, rows in systems),
    ]


def _sizes(crossings: pd.DataFrame) -> str:
    if crossings.empty:
        return "One size has no crossing."
    text = comparison_text(crossings.to_dict("records")[-1])
    return f"{text[0].upper()}{text[1:]}."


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
