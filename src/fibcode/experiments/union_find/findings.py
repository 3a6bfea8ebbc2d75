"""The claims and the section of the experiment `union_find`."""

from collections.abc import Iterator

import pandas as pd

from fibcode.analysis.claims import Claims, Evidence, Verdicts
from fibcode.analysis.claims.render import estimate_text
from fibcode.analysis.claims.rules import Estimate, Finding, exceeds
from fibcode.analysis.counts import where
from fibcode.analysis.intervals import BOUNDS
from fibcode.analysis.pages import Block, rows_table
from fibcode.analysis.paired import compared_rows
from fibcode.analysis.prose import prose

SMALL_COST = 0.1
"""The paper puts no number on "a small cost". We read it as this share of the tolerated noise."""

CLAIMS = Claims[Evidence]()


@CLAIMS.add(
    "union_find",
    "I",
    "Union-find pairing has a small cost: the p at which half the shots fail, over matching's",
)
def union_find(evidence: Evidence) -> Finding:
    ours = Estimate(note="no curve of union-find passes through 1/2")
    for row in evidence.union_find_cost.dropna().tail(1).to_dict("records"):
        note = f"at L = {row['L']}; the bound is our reading of a small cost"
        ours = Estimate(row["value"], row["low"], row["high"], note)
    return exceeds(1 - SMALL_COST, ours)


@CLAIMS.add("union_find_speed", "Appendix A", "Union-find is faster than the blossom algorithm")
def union_find_speed(evidence: Evidence) -> Finding:
    slow, fast = (where(evidence.speed, engine=e) for e in ("pymatching", "union-find"))
    ours = Estimate(note="the two were not timed at one size")
    for row in slow.merge(fast, on="L").sort_values("L").tail(1).to_dict("records"):
        ours = Estimate(
            row["value_x"] / row["value_y"],
            row["low_x"] / row["high_y"],
            row["high_x"] / row["low_y"],
            f"PyMatching's time over ours at L = {row['L']}, and its range over the error rates",
        )
    return exceeds(1, ours)


def section(evidence: Evidence) -> list[Block]:
    shares = evidence.union_find_cost.to_dict("records")
    return [
        *prose(__file__, v=Verdicts(evidence.verdicts)),
        Block(
            "Union-find: failures",
            "The ratio is to exact matching."
            " A ratio has a paired interval, and is bold if that excludes 1.",
            rows_table(compared_rows(evidence.union_find)),
        ),
        Block(
            "Union-find: tolerated noise",
            "The p at which half the shots fail, as a share of that under exact matching.",
            rows_table({"L": row["L"], "Share": estimate_text(row)} for row in shares),
        ),
        Block(
            "Union-find: speed",
            "How many times faster than PyMatching an iteration is, drawing the noise included: the"
            " ratio of the medians over the error rates, and its range.",
            rows_table(_speed_ups(evidence.speed)),
        ),
    ]


def _speed_ups(speed: pd.DataFrame) -> Iterator[dict[str, object]]:
    for slow in where(speed, engine="pymatching").to_dict("records"):
        cells: dict[str, object] = {"L": slow["L"]}
        for fast in where(speed, L=slow["L"]).query("engine != 'pymatching'").to_dict("records"):
            ratios = (
                slow[a] / fast[b] for a, b in zip(BOUNDS, ("value", "high", "low"), strict=True)
            )
            cells[fast["engine"]] = "{} [{}, {}]".format(
                *(f"{float(f'{x:.2g}'):,g}" for x in ratios)
            )
        yield cells
