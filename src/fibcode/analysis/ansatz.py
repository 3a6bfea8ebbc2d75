"""The failure rate at low noise (Eq. 7), fitted directly, and in the two stages of Appendix B.

There, a straight line of log p_fail against log p gives each size a gradient G and an intercept I.
Then G = alpha L^gamma and I = log A + beta L^delta. Every step is unweighted least squares.
"""

from collections.abc import Sequence
from functools import partial
from itertools import product

import numpy as np
from numpy.polynomial.polynomial import polyfit
from numpy.typing import NDArray

from fibcode.analysis.bootstrap import Fit, NoFit, Sample, least_squares, widening
from fibcode.analysis.claims.published import Published
from fibcode.analysis.intervals import Floats

LINE = ("gradient", "intercept")
GRADIENTS = ("gamma", "alpha", "log_alpha")
INTERCEPTS = ("delta", "beta", "A", "log_A")
DIRECT = (*GRADIENTS, *INTERCEPTS)


def ansatz(
    L: int | NDArray[np.int64],
    p: Floats,
    *,
    A: float,
    alpha: float,
    beta: float,
    gamma: float,
    delta: float,
) -> Floats:
    """The failure rate of Eq. 7."""
    return A * np.exp(alpha * L**gamma * np.log(p) + beta * L**delta)


def published_parameters(published: Published) -> dict[str, float]:
    """The paper's five parameters. It prints A and alpha with a digit more as logarithms."""
    values = {name: published[name].value for name in ("beta", "gamma", "delta")}
    return values | {name: np.exp(published[f"log_{name}"].value) for name in ("A", "alpha")}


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
    draws = {"gradient": gradient, "intercept": intercept}
    wider = widening(np.log(points.rates[0] / predicted), points.log_variances, len(LINE))
    return Fit(draws, points, points.chi_squared(predicted), wider)


def fit_direct(
    sample: Sample, sizes: Sequence[int], lowest: int, min_failures: int, weighted: bool = False
) -> Fit:
    """All five parameters at once, by least squares on the log rates that the lines would use."""
    if len(sizes) < 3:
        raise NoFit("five parameters need at least three sizes")
    _, points = _lines(sample, "gradient", sizes, lowest, min_failures)
    x, log_p, log_rates = points.L / max(sizes), np.log(points.p), np.log(points.rates)
    weights = points.log_variances**-0.5 if weighted else np.ones(len(x))

    def terms(gamma: float, delta: float) -> Floats:
        """Given the two exponents, the log rate is linear in three amplitudes."""
        return np.array([np.ones(len(x)), x**gamma * log_p, x**delta])

    def residuals(v: Floats, y: Floats = log_rates[0]) -> Floats:
        return (v[:3] @ terms(*v[3:]) - y) * weights

    def jacobian(v: Floats) -> Floats:
        linear = terms(*v[3:])
        return np.vstack([linear, v[1:3, None] * linear[1:] * np.log(x)]) * weights

    def with_amplitudes(exponents: Sequence[float]) -> Floats:
        design = (terms(*exponents) * weights).T
        return np.array([*np.linalg.lstsq(design, log_rates[0] * weights)[0], *exponents])

    grid = map(with_amplitudes, product(np.arange(0.5, 2.5, 0.1), repeat=2))
    best = least_squares(residuals, jacobian, min(grid, key=lambda v: np.sum(residuals(v) ** 2)))
    if np.isnan(best).any():
        raise NoFit("the fit did not converge")
    found = [least_squares(partial(residuals, y=y), jacobian, best) for y in log_rates]
    log_A, weight, entropy, gamma, delta = np.transpose(found)
    with np.errstate(all="ignore"):
        alpha, beta = weight * float(max(sizes)) ** -gamma, entropy * float(max(sizes)) ** -delta
        values = gamma, alpha, np.log(alpha), delta, beta, np.exp(log_A), log_A
    misfit = points.chi_squared(np.exp(best[:3] @ terms(*best[3:])))
    wider = widening(residuals(best), points.log_variances * weights**2, len(best))
    return Fit(dict(zip(DIRECT, values, strict=True)), points, misfit, wider)


def fit_gradients(sample: Sample, sizes: Sequence[int], lowest: int, min_failures: int) -> Fit:
    """gamma and alpha, from the straight line of Eq. 15."""
    if len(sizes) < 2:
        raise NoFit("two parameters need at least two sizes")
    gradients, points = _lines(sample, "gradient", sizes, lowest, min_failures)
    rising = gradients.min(axis=1) > 0
    if not rising[0]:
        raise NoFit("at some size the failure rate does not rise with p")
    log_alpha, gamma = np.full((2, len(gradients)), np.nan)
    logs = np.log(gradients[rising])
    log_alpha[rising], gamma[rising] = polyfit(np.log(sizes), logs.T, 1)
    wider = widening(logs[0] - log_alpha[0] - gamma[0] * np.log(sizes), logs.var(axis=0), 2)
    draws = {"gamma": gamma, "alpha": np.exp(log_alpha), "log_alpha": log_alpha}
    return Fit(draws, points, widening=wider)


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
    residuals = intercepts[0] - observed[0] - observed[1] * x ** observed[2]
    wider = widening(residuals, intercepts.var(axis=0), len(observed))
    return Fit({"delta": delta, "beta": beta, "A": A, "log_A": log_A}, points, widening=wider)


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
