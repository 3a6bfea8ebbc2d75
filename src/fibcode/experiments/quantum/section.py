"""The numbers of the quantum study's article, and its page of tables."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import pandas as pd

from fibcode.analysis.claims import Evidence
from fibcode.analysis.counts import where
from fibcode.analysis.crossings import comparison_text, largest_sizes
from fibcode.analysis.intervals import BOUNDS, Interval, differences, newcombe
from fibcode.analysis.pages import Block, estimate_cells, literal, number_cells, rows_table
from fibcode.analysis.prose import prose, rough
from fibcode.experiments.quantum.causes import CAUSES
from fibcode.experiments.quantum.tables import NOISES, STRIKES, TILTED, timed, with_traits

Row = dict[Any, Any]

_SELDOM = 0.1
"""A size seldom fails if its whole interval is below this."""


def section(evidence: Evidence) -> list[Block]:
    curves = with_traits(evidence.curves, evidence.systems)
    crossings = timed(with_traits(evidence.crossings, evidence.systems), curves)
    crossings["crossing"] = list(map(comparison_text, crossings.to_dict("records")))
    ours = where(crossings, decoder="belief", basis="z", best=True)
    control = _against(curves, "toric-layers")
    article = prose(
        __file__,
        findings=[
            row | _falling(where(curves, system=row["system"]))
            for row in largest_sizes(ours).to_dict("records")
        ],
        bases=_bases(curves),
        orders=_orders(evidence.orders, curves),
        wins=[(title, _wins(rows)) for title, rows in control.groupby("title", sort=False)],
        tilted=list(_against_tilted(curves)),
        second_look=list(curves[curves["second_look"]]["title"].str.lower().unique()),
        has_relay=(curves["decoder"] == "relay").any(),
        race=list(_race(crossings)),
        hastier=where(crossings, code="cubic", title=NOISES[3].capitalize(), best=False),
        total=curves[["shots", "seconds"]].sum().to_dict(),
        patience=_patience(curves),
        causes=evidence.causes.groupby("L", as_index=False)[["failures", *CAUSES]].sum(),
    )
    return [
        *article,
        Block("Crossings", table=_crossings(crossings)),
        Block("Orders of the gates", table=_ranked(evidence.orders).head(12).reset_index()),
        *(Block(literal(str(x)), table=_rates(y)) for x, y in curves.groupby("system", sort=False)),
    ]


def _falling(rows: pd.DataFrame) -> dict[str, Any]:
    """The highest rate at which each size is clearly better than the last.

    `rare` has the counts at the highest such rate at which the largest size seldom fails. `ended`
    has those at the next rate above the last at which the largest is clearly the best.
    """
    sizes = sorted(rows["L"].unique())
    gains = differences(rows, list(pairwise(sizes)))
    steps = (gains["low"] > 0).groupby(gains["p"]).sum()
    rates = steps.index[steps == len(sizes) - 1]
    largest = where(rows, L=sizes[-1])
    rare = largest["p"][largest["p"].isin(rates) & (largest["high"] <= _SELDOM)]
    last = differences(rows, list(pairwise(sizes))[-1:]).query("low > 0")["p"].max()
    return {
        "is_struck": rows["strike"].iloc[0] != STRIKES[0],
        "is_circuit": rows["kind"].iloc[0] == NOISES[3],
        "falls_at": list(rates),
        "falls_up_to": max(rates, default=None),
        "rare": where(rows, p=rare.max()).to_dict("records"),
        "ended": where(rows, p=largest["p"][largest["p"] > last].min()).to_dict("records"),
    }


def _signs(both: pd.DataFrame, suffix: str) -> pd.Series:
    """-1 where a row's rate is clearly below that with the `suffix`, 1 where above, and else 0."""
    gap = newcombe(*(Interval(*(both[x + end].to_numpy() for x in BOUNDS)) for end in ("", suffix)))
    return pd.Series((gap.low > 0).astype(int) - (gap.high < 0), both.index)


def _beside(
    first: pd.DataFrame, second: pd.DataFrame, suffix: str, on: Sequence[str] = ("title", "L", "p")
) -> pd.DataFrame:
    """The points that both have, with the `sign` of their comparison."""
    both = first.merge(second, on=list(on), suffixes=("", suffix))
    return both.assign(sign=_signs(both, suffix))


def _bases(curves: pd.DataFrame) -> pd.DataFrame:
    rows = where(curves, code="cubic", best=True)
    return _beside(where(rows, basis="z"), where(rows, basis="x"), "_x")


def _patience(curves: pd.DataFrame) -> pd.DataFrame:
    """Points with more legs than the figures show, beside the same point and the largest size."""
    ours = where(curves, code="cubic", decoder="belief", basis="z")
    usual = where(ours, best=True)
    both = _beside(where(ours, best=False), usual, "_usual").query("legs > legs_usual")
    largest = usual[usual["L"] == usual.groupby("title")["L"].transform("max")]
    return _beside(both.assign(helps=both["sign"] < 0), largest, "_largest", ["title", "p"])


def _ranked(orders: pd.DataFrame) -> pd.DataFrame:
    """Each order's lesser distance in the two bases, and how often it was met. Best first."""
    least = orders[orders["distance"] == orders.groupby("order")["distance"].transform("min")]
    each = least.groupby("order").agg(distance=("distance", "min"), found=("found", "sum"))
    return each.sort_values(["distance", "found"], ascending=[False, True], kind="stable")


def _orders(orders: pd.DataFrame, curves: pd.DataFrame) -> dict[str, Any]:
    distances = _ranked(orders)["distance"]
    used = where(curves, code="cubic", kind=NOISES[3])["order"].unique()
    return {
        "count": len(distances),
        "size": orders["L"].iloc[0],
        "distances": list(distances.value_counts().sort_index(ascending=False).items()),
        "used": [(order, distances[order]) for order in used if order in distances.index],
    }


def _against(curves: pd.DataFrame, control: str) -> pd.DataFrame:
    rows = where(curves, kind=NOISES[3], basis="z", best=True)
    return _beside(where(rows, code="cubic"), where(rows, code=control), "_toric")


def _against_tilted(curves: pd.DataFrame) -> Iterator[Row]:
    """For each kind of strike, how the tilted stack fares with size, and beside the cubic code."""
    for title, both in _against(curves, TILTED).groupby("title", sort=False):
        cubic, stack = (where(curves, system=both[x].iloc[0]) for x in ("system", "system_toric"))
        losses = differences(stack, list(pairwise(sorted(set(stack["L"]))))[-1:]).query("high < 0")
        largest = where(both, L=both["L"].max())
        yield {
            "title": title,
            "strike": both["strike"].iloc[0],
            "cubic": _falling(cubic),
            "stack": _falling(stack),
            "worse": where(stack, p=losses["p"].min()).to_dict("records"),
            "largest": largest.to_dict("records"),
            "cubic_leads": (largest["sign"] < 0).all(),
            "wins": _wins(both),
        }


def _wins(both: pd.DataFrame) -> list[tuple[Any, str, list[float]]]:
    """At each size, the rates at which either code clearly fails less."""
    return [
        (size, name, sorted(won["p"]))
        for size, points in both.groupby("L")
        for sign, name in ((-1, "cubic code"), (1, "toric stack"))
        if len(won := where(points, sign=sign))
    ]


def _race(crossings: pd.DataFrame) -> Iterator[tuple[Row, Row]]:
    """Each rival's best crossing, beside ours with the most legs that take no longer."""
    rows = where(crossings, code="cubic", strike=STRIKES[0])
    rivals = rows[rows["decoder"] != "belief"].sort_values("value", na_position="first")
    rivals = rivals.drop_duplicates(["title", "decoder", "larger"], keep="last").sort_index()
    for rival in rivals.to_dict("records"):
        same = {key: rival[key] for key in ("title", "smaller", "larger")}
        ours = where(rows, decoder="belief", **same)
        ours = ours[ours["seconds_a_shot"] <= rival["seconds_a_shot"]].sort_values("legs")
        yield from ((rival, row) for row in ours.tail(1).to_dict("records"))


def _crossings(crossings: pd.DataFrame) -> pd.DataFrame:
    return rows_table(
        {
            "Code": row["code"],
            "Noise": row["title"] + ", X basis" * (row["basis"] == "x"),
            "Decoder": f"{row['decoder']}, {row['effort']}",
            "Finding": row["crossing"],
            "Time a shot": f"{rough(1000 * row['seconds_a_shot'])} ms",
        }
        for row in crossings.to_dict("records")
    )


def _rates(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[["L", "p", "shots", "failures"]].assign(
        **{
            "failure rate": estimate_cells(rows),
            "CPU seconds": number_cells(rows["seconds"], ".0f"),
        }
    )
