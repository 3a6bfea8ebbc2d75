"""The claims table as Markdown, and its headlines as plain text."""

from collections.abc import Iterable, Mapping, Sequence
from math import floor, isnan, log10
from typing import Any

import pandas as pd

from fibcode.analysis.claims.rules import SHARE, Verdict

HEADLINES = (
    "gamma",
    "delta",
    "alpha",
    "beta",
    "A",
    "threshold_iid",
    "crossing_iid",
    "threshold_spanning",
    "crossing_spanning",
)


def format_estimate(value: float, low: float, high: float) -> tuple[str, str]:
    """A value and its interval, to the second significant digit of the interval's width.

    >>> format_estimate(1.23456, 1.2012, 1.2789)
    ('1.235', '[1.201, 1.279]')
    >>> format_estimate(2.0, 2.0, 2.0)
    ('2', '')
    >>> format_estimate(1e4, 1e4, 1e4)
    ('10,000', '')
    """
    if isnan(value):
        return "-", ""
    if not high > low:
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}", ""
    places = 1 - floor(log10(high - low))
    wide = high - low > min(abs(low), abs(high))  # fixed decimals would round a bound to 0
    style = ".2g" if wide else f".{max(places, 0)}f"
    return f"{value:{style}}", f"[{low:{style}}, {high:{style}}]"


def format_ours(claim: Mapping[Any, Any]) -> tuple[str, str]:
    """Our number for a row of the claims table, and its interval."""
    style = _percent if claim["rule"].startswith(SHARE) else format_estimate
    return style(claim["ours"], claim["low"], claim["high"])


def to_markdown(claims: pd.DataFrame) -> str:
    """Every claim, followed by the rules behind the verdicts."""
    claims = claims.fillna({"note": ""})
    rules = {rule: number for number, rule in enumerate(claims["rule"].unique(), start=1)}
    header = ["Claim", "Where", "Paper", "Ours", "Interval", "Verdict", "Rule", "Note"]
    rows = [
        [
            f"{row['statement']} (`{row['id']}`)",
            row["where"],
            row["paper"],
            *format_ours(row),
            f"**{row['verdict']}**" if row["verdict"] == Verdict.DIFFERS else row["verdict"],
            rules[row["rule"]],
            row["note"],
        ]
        for row in claims.to_dict("records")
    ]
    table = markdown_table(pd.DataFrame(rows, columns=header))
    legend = (f"{number}. {rule}" for rule, number in rules.items())
    lines = ["# The paper's claims", "", _tally(claims), "", table, "", "## Rules", "", *legend]
    return "\n".join(lines) + "\n"


def markdown_table(table: pd.DataFrame) -> str:
    rows: list[Iterable[object]] = [
        table.columns,
        ["---"] * table.shape[1],
        *table.itertuples(index=False),
    ]
    return "\n".join(map(_markdown_row, rows))


def summary(claims: pd.DataFrame) -> str:
    """Our headline numbers beside the paper's, and a count of all the verdicts."""
    rows = [("", "paper", "ours", "95% interval", "verdict")]
    for row in claims[claims["id"].isin(HEADLINES)].to_dict("records"):
        ours = format_ours(row)
        verdict = row["verdict"]
        if verdict == Verdict.NO_DATA:
            verdict += f" ({row['note'].split('; ')[0]})"
        rows.append((row["id"], str(row["paper"]), *ours, verdict))
    return "\n".join([*_aligned(rows), "", _tally(claims)]) + "\n"


def _percent(share: float, low: float, high: float) -> tuple[str, str]:
    """
    >>> _percent(0.4, 0.4, 0.4), _percent(0.83, 0.79, 1)
    (('true in 40%', ''), ('true in 83%', '[79%, 100%]'))
    """
    if isnan(share):
        return "-", ""
    return f"true in {share:.0%}", f"[{low:.0%}, {high:.0%}]" if high > low else ""


def _tally(claims: pd.DataFrame) -> str:
    counts = claims["verdict"].value_counts()
    verdicts = ", ".join(f"{v}: {counts[v.value]}" for v in Verdict if v.value in counts)
    return f"Verdicts on {len(claims)} claims. {verdicts.capitalize()}."


def _markdown_row(cells: Iterable[object]) -> str:
    return "| " + " | ".join(str(cell).replace("|", r"\|") for cell in cells) + " |"


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
