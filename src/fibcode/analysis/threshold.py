"""Where the failure curves cross (Eq. 11), and where half the shots fail."""

from collections.abc import Sequence
from functools import reduce
from typing import Literal

import numpy as np
from numpy.polynomial.polynomial import polyfit
from numpy.typing import NDArray
from scipy import special

from fibcode.analysis.bootstrap import Fit, NoFit, Sample, least_squares, widening
from fibcode.analysis.intervals import Floats

Form = Literal["exponential", "quadratic"]
"""Eq. 11 as printed, or its quadratic alone, to which the paper's spanning-noise values belong."""

SCALING = ("threshold", "mu", "B0", "B1", "B2")


def scaling(
    form: Form, L: int | NDArray[np.int64], p: Floats, parameters: Sequence[float] | Floats
) -> Floats:
    """The failure rate near the threshold, for parameters in the order of `SCALING`."""
    threshold, mu, B0, B1, B2 = parameters
    x = (p - threshold) * L ** float(mu)
    quadratic = B0 + x * (B1 + x * B2)
    return np.exp(quadratic) if form == "exponential" else quadratic


def zero_crossing(p: Floats, values: Floats, heights: Floats | None = None) -> Floats:
    """The p at which each row of values turns from negative to positive, or NaN.

    Noise can change the sign many times. The change taken is the one at which the running sum
    is least, which best splits the negative values from the positive ones. Across that step, the
    values are taken as straight, or else `heights` are.

    >>> zero_crossing(np.arange(6.0), np.array([[-9, 1, -3, -1, 3, 5], [1, 1, 1, 1, 1, 1]]))
    array([3.25,  nan])
    """
    if len(p) < 2:
        return np.full(len(values), np.nan)
    rows, heights = np.arange(len(values)), values if heights is None else heights
    last = np.cumsum(values, axis=1).argmin(axis=1)
    following = np.minimum(last + 1, len(p) - 1)
    below, above = np.abs(heights[rows, last]), np.abs(heights[rows, following])
    with np.errstate(invalid="ignore"):
        crossing = p[last] + (p[following] - p[last]) * below / (below + above)
    return np.where((values[rows, last] < 0) & (values[rows, following] >= 0), crossing, np.nan)


def fit_half_failure(sample: Sample, size: int) -> Fit:
    """The p at which half the shots fail, by interpolating the log-odds of failure."""
    points = sample.at(size)
    floor = 0.5 / (points.shots + 1)  # keeps the log-odds finite
    half = zero_crossing(points.p, special.logit(np.clip(points.rates, floor, 1 - floor)))
    if np.isnan(half[0]):
        raise NoFit(f"the failure rates at L = {size} do not pass through 1/2")
    above = int(np.searchsorted(points.p, half[0]))
    return Fit({"p_half": half}, points[max(above - 1, 0) : above + 1])


def fit_crossing(sample: Sample, sizes: Sequence[int]) -> Fit:
    """The p at which the curves of the two largest sizes cross, with no model of their shape.

    Between the sampled values of p, the log-odds of failure are taken as straight. To take the
    rates themselves as straight gives another value, and the true curves may bend either way. So
    each resample is also moved by the gap between the two, up and down in turn. The interval then
    holds if either is right, and a coarse grid widens it.
    """
    sizes = sorted(sizes)[-2:]
    points, straight = _crossing(sample, sizes)
    smaller, larger = (points.at(size) for size in sizes)
    crossing = zero_crossing(
        smaller.p, larger.rates - smaller.rates, larger.log_odds - smaller.log_odds
    )
    sides = np.append(0, np.resize([1, -1], len(crossing) - 1))
    moved = crossing + sides * (crossing - straight)
    return Fit({"crossing": np.clip(moved, smaller.p[0], smaller.p[-1])}, points)


def fit_threshold(sample: Sample, sizes: Sequence[int], half_width: float, form: Form) -> Fit:
    """Unweighted least squares on the failure rates within `half_width` of the crossing.

    The window is centred on the sampled p nearest to the crossing. Each resample finds its own,
    so the intervals include the luck of that choice.
    """
    shared, crossing = _crossing(sample, sizes)
    centres = shared.p[np.abs(shared.p - crossing[:, None]).argmin(axis=1)]
    centres[np.isnan(crossing)] = np.nan
    windows = np.isin(sample.L, sizes) & (np.abs(sample.p - centres[:, None]) < half_width + 1e-9)

    points = sample[windows[0]]
    for size in sizes:
        if len(points.at(size).p) < 3:
            raise NoFit(
                f"L = {size} has fewer than 3 points within {half_width:g} of p = {centres[0]:g}"
            )
    guess = np.array([crossing[0], 1.0, 0.0, 0.0, 0.0])
    x = (points.p - crossing[0]) * points.L
    guess[2:] = polyfit(x, points.rates[0] - (form == "exponential"), 2)
    observed = _solve(form, points.L, points.p, points.rates[0], guess)
    if np.isnan(observed).any():
        raise NoFit("the fit did not converge")

    draws = np.full((len(windows), len(SCALING)), np.nan)
    for row, window in enumerate(windows):
        if window.sum() > len(SCALING):
            rates = sample.rates[row, window]
            draws[row] = _solve(form, sample.L[window], sample.p[window], rates, observed)
    threshold, mu = draws[:, 0], draws[:, 1]
    if mu[0] <= 0:
        raise NoFit("the fitted curves do not steepen with L")
    if abs(threshold[0] - centres[0]) > half_width:
        raise NoFit("the fitted curves meet outside the fit's window")
    draws[mu <= 0] = np.nan
    predicted = scaling(form, points.L, points.p, draws[0])
    wider = widening(points.rates[0] - predicted, points.variances, len(SCALING))
    return Fit(
        dict(zip(SCALING, draws.T, strict=True)), points, points.chi_squared(predicted), wider
    )


def _crossing(sample: Sample, sizes: Sequence[int]) -> tuple[Sample, Floats]:
    """The points at the p that all sizes share, and the p at which growth stops helping.

    There the trend of the failure rate with log L changes sign. For two sizes, their curves cross.
    """
    if len(sizes) < 2:
        raise NoFit("a crossing needs at least two sizes")
    p = reduce(np.intersect1d, (sample.at(size).p for size in sizes))
    shared = sample[np.isin(sample.L, sizes) & np.isin(sample.p, p)]
    levers = np.log(sizes) - np.log(sizes).mean()
    first = shared.at(sizes[0]).rates  # subtracted so that equal rates give a trend of exactly 0
    trend = np.tensordot(levers, [shared.at(size).rates - first for size in sizes], axes=1)
    crossing = zero_crossing(p, trend)
    if np.isnan(crossing[0]):
        listed = ", ".join(map(str, sizes))
        raise NoFit(f"the curves of L = {listed} do not cross where all were sampled")
    return shared, crossing


def _solve(form: Form, L: NDArray[np.int64], p: Floats, rates: Floats, start: Floats) -> Floats:
    log_L, ones = np.log(L), np.ones(len(L))

    def jacobian(parameters: Floats) -> Floats:
        threshold, mu, B0, B1, B2 = parameters
        stretch = np.exp(mu * log_L)
        x = (p - threshold) * stretch
        slope = B1 + 2 * B2 * x
        rows = np.array([-slope * stretch, slope * x * log_L, ones, x, x * x])
        return rows * np.exp(B0 + x * (B1 + x * B2)) if form == "exponential" else rows

    return least_squares(lambda v: scaling(form, L, p, v) - rates, jacobian, start)
