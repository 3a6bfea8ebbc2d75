"""Whether a code has a threshold, from the failure curves of its two largest sizes."""

from collections.abc import Callable
from contextlib import suppress
from math import nan
from typing import Any

import pandas as pd

from fibcode.analysis.bootstrap import Fit, NoFit, resample, summarise
from fibcode.analysis.intervals import CONFIDENCE, differences, failure_rate
from fibcode.analysis.threshold import fit_crossing, fit_half_failure

SYSTEM = ["code", "decoder", "variant", "noise"]
"""What a set of failure curves has in common."""

_RESAMPLES = 1000
_COLUMNS = (
    *("smaller", "larger", "status", "value", "low", "high", "worse_up_to"),
    *("half", "half_low", "half_high"),
)


def thresholds(curves: pd.DataFrame, seed: int) -> pd.DataFrame:
    """A row for each system, whose `status` is one of these:

    - crossing: the larger lattice is significantly better at some p, and worse at a higher one.
      Those two are `low` and `high`, and `value` is the crossing, interpolated between them.
    - bound: it is better at `low`, and nowhere above that significantly worse.
    - none: it is worse somewhere, and nowhere better.
    - unresolved: there is no significant difference, or only one size.

    `worse_up_to` is the highest p, below those where it is better, at which it is worse. `half` is
    the p at which half the larger lattice's shots fail. The grids are coarse, so its bounds too
    take in the sampled rates on either side.
    """
    rows = [
        dict(zip(SYSTEM, system, strict=True)) | compare_sizes(points, seed)
        for system, points in curves.groupby(SYSTEM, sort=False)
    ]
    return pd.DataFrame(rows, columns=[*SYSTEM, *_COLUMNS])


def compare_sizes(points: pd.DataFrame, seed: int) -> dict[str, Any]:
    """One system's row of `thresholds`.

    A crossing also has an interval, `value_low` to `value_high`. It spans two 95% intervals of the
    bootstrap, which interpolate the rates and their log-odds, so a coarse grid widens it.
    """
    points = points.drop_duplicates(["L", "p"])  # lattices of one width and several heights
    sizes = sorted(points["L"].unique().tolist())[-2:]
    pair = [(sizes[0], sizes[-1])] if len(sizes) == 2 else []
    sample = resample(points, points["noise"].iloc[0], resamples=_RESAMPLES, seed=seed)
    half = _estimate(lambda: fit_half_failure(sample, sizes[-1]))
    row = dict(zip(_COLUMNS[-3:], half, strict=True)) | {"smaller": sizes[0], "larger": sizes[-1]}

    # One stray point must not make a threshold, so the confidence is shared among the rates.
    gains = differences(failure_rate(points, 1 - (1 - CONFIDENCE) / points["p"].nunique()), pair)
    better, worse = gains["p"][gains["low"] > 0], gains["p"][gains["high"] < 0]
    if better.empty:
        return row | {"status": "unresolved" if worse.empty else "none"}
    row["worse_up_to"] = worse[worse < better.max()].max()
    above = worse[worse > better.max()]
    if above.empty:
        return row | {"status": "bound", "low": better.max()}
    low, high = better.max(), above.min()
    between = sample[(sample.p >= low) & (sample.p <= high)]
    with suppress(NoFit):
        fits = (fit_crossing(between, sizes, log_odds) for log_odds in (False, True))
        values, lows, highs = zip(*(summarise(fit.draws["crossing"]) for fit in fits), strict=True)
        row |= {"value": values[0], "value_low": min(lows), "value_high": max(highs)}
    return row | {"status": "crossing", "low": low, "high": high}


def half_failure_ratio(
    ours: pd.DataFrame, theirs: pd.DataFrame, size: int, seed: int
) -> tuple[float, float, float]:
    """The p at which half of our shots fail, over theirs.

    The resamples are independent although the errors were shared, so the interval errs wide.
    """

    def draws(points: pd.DataFrame, stream: int) -> Any:
        sample = resample(points, "iid", resamples=_RESAMPLES, seed=stream)
        return fit_half_failure(sample, size).draws["p_half"]

    try:
        return summarise(draws(ours, seed) / draws(theirs, seed + 1))
    except NoFit:
        return nan, nan, nan


def _estimate(fit: Callable[[], Fit]) -> tuple[float, float, float]:
    """A rate interpolated by `fit`. Its interval is stretched to the points on either side."""
    try:
        found = fit()
    except NoFit:
        return nan, nan, nan
    value, low, high = summarise(*found.draws.values())
    return value, min(low, found.points.p.min()), max(high, found.points.p.max())
