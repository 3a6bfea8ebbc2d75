"""How two decoders' failure rates compare, when both have met the same errors."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from fibcode.analysis.intervals import CONFIDENCE, Floats, Interval
from fibcode.errors import InputError


def ratio_interval(
    ours: ArrayLike, theirs: ArrayLike, shared: ArrayLike, confidence: float = CONFIDENCE
) -> Interval:
    """The ratio of two counts of failures, of which `shared` were on the same shots.

    This is Bonett and Price's hybrid of two Wilson intervals. Shared failures narrow it:

    >>> [[round(float(x), 2) for x in ratio_interval(120, 100, both)] for both in (0, 95)]
    [[1.2, 0.92, 1.56], [1.2, 1.09, 1.33]]
    """
    a, b, both = (np.asarray(count, float) for count in (ours, theirs, shared))
    if np.any((both < 0) | (both > np.minimum(a, b))):
        raise InputError("the shared failures must lie between 0 and each decoder's own")
    either = a + b - both
    # The quantile shrinks until the two intervals together are as wide as that of log(a / b).
    together = np.sqrt((either - both + 2) / ((a + 1) * (b + 1)))
    apart = sum(np.sqrt(1 / (count + 1) - 1 / (either + 2)) for count in (a, b))
    z = special.ndtri((1 + confidence) / 2) * together / apart

    def wilson(count: Floats, side: int) -> Floats:
        spread = z * np.sqrt(z**2 + 4 * count * (1 - count / np.maximum(either, 1)))
        return 2 * count + z**2 + side * spread

    with np.errstate(invalid="ignore", divide="ignore"):
        low = np.where(a > 0, wilson(a, -1) / wilson(b, 1), 0.0)
        high = np.where(b > 0, wilson(a, 1) / wilson(b, -1), np.inf)
        return Interval(a / b, low, high)


def ratios(counts: pd.DataFrame, confidence: float = CONFIDENCE) -> pd.DataFrame:
    """The points, with failures over the reference's as `ratio`, `ratio_low`, `ratio_high`."""
    value, low, high = ratio_interval(
        counts["failures"], counts["reference_failures"], counts["shared_failures"], confidence
    )
    table = counts.assign(ratio=value, ratio_low=low, ratio_high=high)
    table.loc[table["is_reference"], ["ratio", "ratio_low", "ratio_high"]] = 1.0
    return table
