"""A fitted number with its whole uncertainty: that of sampling, and that of the method."""

from math import hypot
from typing import Any

import pandas as pd

from fibcode.analysis.claims.rules import Estimate
from fibcode.analysis.fits import select

_METHODS = (
    {"gradients", "intercepts", "direct"},
    {"exponential", "quadratic"},
)
"""The fits in each set estimate the same parameters."""


def alternatives(fits: pd.DataFrame, fit: str, noise: str, parameter: str) -> pd.DataFrame:
    """Every estimate of a parameter, by any method and window, with no size beyond the paper's."""
    methods = next((one for one in _METHODS if fit in one), {fit})
    same = fits["fit"].isin(methods) & (fits["noise"] == noise) & (fits["parameter"] == parameter)
    return fits[same & (fits["variant"] != "larger sizes")].dropna(subset="value")


def estimate(fits: pd.DataFrame, fit: str, noise: str, parameter: str) -> Estimate:
    """A fit's headline value, with an interval that allows for the other methods and windows.

    Args:
        fits: The table of `fit_all`.
        fit: The name of a fit, such as "gradients".
        noise: "iid" or "spanning".
        parameter: One of that fit's parameters, such as "gamma".

    Returns:
        The value and its interval. If there is none, they are NaN, and the note says why.
    """
    row = select(fits, fit, noise).loc[[parameter]].iloc[0]
    value = row["value"]
    if pd.isna(value):
        return Estimate(note=row["reason"])
    # A crossing's other rows are of other sizes, and so no estimates of the same thing.
    others: Any = [] if fit == "crossing" else alternatives(fits, fit, noise, parameter)["value"]
    # On each side, the furthest of the other values adds to the interval in quadrature.
    down = hypot(value - row["low"], value - min([value, *others]))
    up = hypot(row["high"] - value, max([value, *others]) - value)
    return Estimate(value, value - down, value + up)


def crossings(fits: pd.DataFrame, noise: str) -> pd.DataFrame:
    """Where each size's curve crosses the next one's: `smaller`, `L`, `value`, `low` and `high`."""
    rows = fits[(fits["fit"] == "crossing") & (fits["noise"] == noise)].dropna(subset="value")
    found = [(*map(int, x.sizes.split()), x.value, x.low, x.high) for _, x in rows.iterrows()]
    return pd.DataFrame(found, columns=["smaller", "L", "value", "low", "high"]).sort_values("L")
