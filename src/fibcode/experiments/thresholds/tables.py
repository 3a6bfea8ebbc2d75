"""The failure curves of each system, and where those of neighbouring sizes cross."""

from itertools import pairwise
from typing import Any

import pandas as pd

from fibcode.analysis.counts import noise_rate
from fibcode.analysis.crossings import compare_sizes
from fibcode.analysis.intervals import BOUNDS, binomial_interval, failure_rate
from fibcode.sampling.point import STIM, assignments

_CROSSING = ("smaller", "larger", "status", *BOUNDS, "better_at", "worse_at")


def tables(*, counts: pd.DataFrame, seed: int) -> dict[str, pd.DataFrame]:
    rates = failure_rate(with_systems(counts)).sort_values(["system", "L", "p"])
    shares = binomial_interval(rates["heralded"], rates["failures"])
    curves = rates[["system", "noise", "L", "p", "shots", "failures", "heralded", *BOUNDS]].assign(
        heralded_share=shares.value, heralded_low=shares.low, heralded_high=shares.high
    )
    return {"curves": curves, "crossings": crossings_of(curves, seed)}


def crossings_of(curves: pd.DataFrame, seed: int) -> pd.DataFrame:
    """A row for each system, and each two neighbouring sizes."""
    rows = [
        {"system": system} | _crossing(points[points["L"].isin(pair)], seed)
        for system, points in curves.groupby("system")
        for pair in pairwise(points["L"].unique())
    ]
    return pd.DataFrame(rows, columns=["system", *_CROSSING])


def with_systems(counts: pd.DataFrame) -> pd.DataFrame:
    """The points with a column `system`, which says in words what one set of curves shares.

    A point whose rounds equal its L may lie on two sets, and then has two rows. Likewise q and p.
    """
    rows = counts.assign(system=list(map(_system, counts.to_dict("records"))))
    if "rounds" in rows:
        rows["noise_rate"] = list(map(noise_rate, rows.to_dict("records")))
        rows = _in_families(_in_families(rows, "rounds", "L"), "q", "noise_rate")
    return rows.drop_duplicates(["system", "L", "p"])


def _system(row: dict[Any, Any]) -> str:
    def named(key: str, options: str) -> str:
        listed = ", ".join(assignments(row.get(options, {})))
        return f"{row[key]} ({listed})" if listed else row[key]

    decoder = f"{named('decoder', 'options')} decoder"
    if row["code"] == STIM:
        return f"{row['code_options']['file']}; {decoder}"
    return f"{named('code', 'code_options')}; {named('noise', 'noise_options')} noise; {decoder}"


def _in_families(rows: pd.DataFrame, column: str, axis: str) -> pd.DataFrame:
    """Add to the system either the value of `column`, or that it follows `axis`."""
    perfect, noisy = rows[rows["rounds"] == 0], rows[rows["rounds"] > 0]
    follows = noisy[column] == noisy[axis]
    is_fixed_elsewhere = (~follows).groupby([noisy["system"], noisy[column]]).transform("any")
    spans = noisy[axis].where(follows).groupby(noisy["system"]).transform("nunique") > 1
    fixed, following = noisy[is_fixed_elsewhere], noisy[follows & (spans | ~is_fixed_elsewhere)]
    return pd.concat(
        [
            perfect,
            fixed.assign(system=fixed["system"] + f"; {column}=" + fixed[column].astype(str)),
            following.assign(system=following["system"] + "; rounds=L" * (axis == "L")),
        ],
        ignore_index=True,
    )


def _crossing(points: pd.DataFrame, seed: int) -> dict[str, Any]:
    found = compare_sizes(points, seed)
    rates = {"better_at": found.get("low"), "worse_at": found.get("high")}
    return found | rates | {"low": found.get("value_low"), "high": found.get("value_high")}
