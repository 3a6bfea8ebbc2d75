"""The tables `curves` and `crossings`, which every experiment makes in the same way.

A system is what one set of curves shares: a code, a noise model and a decoder, with their options.
"""

from typing import Any

import pandas as pd

from fibcode.analysis.counts import noise_rate
from fibcode.analysis.crossings import crossings_of
from fibcode.analysis.intervals import BOUNDS, EFFECTIVE, binomial_interval, failure_rate
from fibcode.sampling.point import STIM, assignments

_OPTIONS = {"code": "code_options", "noise": "noise_options", "decoder": "options"}
_OF_A_POINT = ["L", "p", "rounds", "q", "shots", "failures", "heralded", "seconds", *BOUNDS]


def curves_of(counts: pd.DataFrame, seed: int, odd_apart: bool = False) -> dict[str, pd.DataFrame]:
    """The failure rate of each point, and where the curves of neighbouring sizes cross.

    Args:
        counts: The points, as `read_counts` gives them.
        seed: That of the resamples behind the crossings' intervals.
        odd_apart: Whether odd sizes make systems of their own.

    Returns:
        The tables `curves` and `crossings`. docs/analysis.md describes their columns.
    """
    rates = with_systems(counts, odd_apart)
    options = sorted(set(rates.columns) - set(counts.columns) - {"system", *_OF_A_POINT})
    at_times = [name for name in ("discards", "runs", "method", *EFFECTIVE) if name in rates]
    of_a_system = ["system", *_OPTIONS, *options]
    shares = binomial_interval(rates["heralded"], rates["failures"])
    curves = rates[[*of_a_system, *_OF_A_POINT, *at_times]].assign(
        heralded_share=shares.value,
        heralded_low=shares.low,
        heralded_high=shares.high,
        sweeps=rates["sweeps"].map("; ".join),
    )
    systems = curves[of_a_system].drop_duplicates("system")
    return {"curves": curves, "crossings": systems.merge(crossings_of(curves, seed))}


def with_systems(counts: pd.DataFrame, odd_apart: bool = False) -> pd.DataFrame:
    """The failure rates, with each `system` in words, and a column for each of its options.

    A point whose rounds equal its L may lie on two sets, and then has two rows. Likewise q and p.
    """
    rows = counts if "rounds" in counts else counts.assign(rounds=0, q=0.0)
    points = rows.to_dict("records")
    rows = rows.assign(
        **pd.DataFrame(map(_option_columns, points), rows.index),
        system=[_system(x) + "; odd L" * (odd_apart and x["L"] % 2) for x in points],
        its_rate=list(map(noise_rate, points)),
    ).astype({"system": "str"})
    rows = _in_families(_by_rounds(rows), "q", "its_rate")
    # A point may be there both alone and with a reference. Its longer run holds the shorter.
    rows = rows.sort_values(["system", "L", "p", "shots"]).drop(columns="its_rate")
    return failure_rate(rows.drop_duplicates(["system", "L", "p"], keep="last", ignore_index=True))


def option(table: pd.DataFrame, column: str, default: Any) -> pd.Series:
    """An option in each row of `curves` or `crossings`, such as `decoder_legs`."""
    return table.reindex(columns=[column]).astype(object)[column].fillna(default).infer_objects()


def options_in(row: dict[Any, Any], part: str) -> dict[str, Any]:
    """The options that such a row gives to its `code`, its `noise` or its `decoder`.

    >>> options_in({"decoder_legs": 400.0, "decoder_seed": float("nan"), "code_f": "1"}, "decoder")
    {'legs': 400}
    """
    return {
        key.removeprefix(f"{part}_"): int(x) if isinstance(x, float) and x.is_integer() else x
        for key, x in row.items()
        if key.startswith(f"{part}_") and pd.notna(x) and key not in _OPTIONS.values()
    }


def _option_columns(row: dict[Any, Any]) -> dict[str, Any]:
    return {
        f"{part}_{name}": value if isinstance(value, int | float) else str(value)
        for part, key in _OPTIONS.items()
        for name, value in row.get(key, {}).items()
    }


def _system(row: dict[Any, Any]) -> str:
    def named(part: str) -> str:
        listed = ", ".join(assignments(row.get(_OPTIONS[part], {})))
        return f"{row[part]} ({listed})" if listed else row[part]

    if row["code"] == STIM:
        noise = f"; {named('noise')} noise" * (named("noise") != STIM)
        return f"{row['code_options']['file']}{noise}; {named('decoder')} decoder"
    return f"{named('code')}; {named('noise')} noise; {named('decoder')} decoder"


def _by_rounds(rows: pd.DataFrame) -> pd.DataFrame:
    """As `_in_families`, but rounds may also be a multiple of L, or be a file's own."""

    def count(column: str, *by: Any) -> pd.Series:
        return rows.groupby([rows["system"], *by])[column].transform("nunique")

    times, rest = divmod(rows["rounds"], rows["L"])
    is_own = (rows["code"] == STIM) & (count("rounds", rows["L"]) == 1)
    is_multiple = (times > 1) & (rest == 0) & (count("L", rows["rounds"]) == 1)
    is_multiple &= (count("L", times, is_multiple) > 1) & ~is_own
    multiples = rows.assign(system=rows["system"] + "; rounds=" + times.astype(str) + "L")
    others = _in_families(rows[~is_own & ~is_multiple], "rounds", "L")
    return pd.concat([others, rows[is_own], multiples[is_multiple]], ignore_index=True)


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
