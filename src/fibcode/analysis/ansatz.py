"""The failure rate at low noise (Eq. 7), fitted in the three steps of Appendix B.

A straight line of log p_fail against log p gives each size a gradient G and an intercept I.
Then G = alpha L^gamma and I = log A + beta L^delta. Every step is unweighted least squares.
"""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial.polynomial import polyfit

from fibcode.analysis.bootstrap import Fit, NoFit, Sample, least_squares
from fibcode.analysis.intervals import Floats

LINE = ("gradient", "intercept")
GRADIENTS = ("gamma", "alpha", "log_alpha")
INTERCEPTS = ("delta", "beta", "A", "log_A")


def ansatz(
    L: int, p: Floats, *, A: float, alpha: float, beta: float, gamma: float, delta: float
) -> Floats:
    """The failure rate of Eq. 7."""
    return A * np.exp(alpha * L**gamma * np.log(p) + beta * L**delta)


def fit_line(sample: Sample, size: int, lowest: int, min_failures: int) -> Fit:
    """Eq. 14 at one size, on the `lowest` values of p that have at least `min_failures`."""
    points = sample[(sample.failures >= min_failures) & (sample.p > 0)].at(size)
    if len(points.p) < lowest:
        raise NoFit(
            f"L = {size} has {len(points.p)} of the {lowest} points needed"
            f" with at least {min_failures} failures"
        )
    points = points[:lowest]
    intercept, gradient = polyfit(np.log(points.p), np.log(points.rates).T, 1)
    predicted = np.exp(intercept[0] + gradient[0] * np.log(points.p))
    return Fit(
        {"gradient": gradient, "intercept": intercept}, points, points.chi_squared(predicted)
    )


def fit_gradients(sample: Sample, sizes: Sequence[int], lowest: int, min_failures: int) -> Fit:
    """gamma and alpha, from the straight line of Eq. 15."""
    if len(sizes) < 2:
        raise NoFit("two parameters need at least two sizes")
    gradients, points = _lines(sample, "gradient", sizes, lowest, min_failures)
    rising = gradients.min(axis=1) > 0
    if not rising[0]:
        raise NoFit("at some size the failure rate does not rise with p")
    log_alpha, gamma = np.full((2, len(gradients)), np.nan)
    log_alpha[rising], gamma[rising] = polyfit(np.log(sizes), np.log(gradients[rising]).T, 1)
    return Fit({"gamma": gamma, "alpha": np.exp(log_alpha), "log_alpha": log_alpha}, points)


def fit_intercepts(sample: Sample, sizes: Sequence[int], lowest: int, min_failures: int) -> Fit:
    """delta, beta and A, from the curve of Eq. 17."""
    if len(sizes) < 3:
        raise NoFit("three parameters need at least three sizes")
    intercepts, points = _lines(sample, "intercept", sizes, lowest, min_failures)
    x = np.array(sizes) / max(sizes)  # in these units the amplitude hardly depends on delta
    observed = _power_law(x, intercepts[0], np.array([*polyfit(x, intercepts[0], 1), 1.0]))
    if np.isnan(observed).any():
        raise NoFit("the fit did not converge")
    log_A, amplitude, delta = np.transpose([_power_law(x, y, observed) for y in intercepts])
    with np.errstate(over="ignore"):
        beta, A = amplitude * float(max(sizes)) ** -delta, np.exp(log_A)
    return Fit({"delta": delta, "beta": beta, "A": A, "log_A": log_A}, points)


def _lines(
    sample: Sample, parameter: str, sizes: Sequence[int], lowest: int, min_failures: int
) -> tuple[Floats, Sample]:
    """Draws of one parameter of the lines, a column for each size, and the points they use."""
    lines = {size: fit_line(sample, size, lowest, min_failures) for size in sizes}
    used = np.zeros(len(sample.p), bool)
    for size, line in lines.items():
        used |= (size == sample.L) & np.isin(sample.p, line.points.p)
    return np.column_stack([line.draws[parameter] for line in lines.values()]), sample[used]


def _power_law(x: Floats, y: Floats, start: Floats) -> Floats:
    """The constant, amplitude and exponent of y = constant + amplitude * x^exponent."""
    ones, log_x = np.ones_like(x), np.log(x)
    return least_squares(
        lambda v: v[0] + v[1] * x ** v[2] - y,
        lambda v: np.array([ones, x ** v[2], v[1] * x ** v[2] * log_x]),
        start,
    )
