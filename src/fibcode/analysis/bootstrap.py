"""Resampled failure rates, and the fits that are repeated on each resample.

Arrays of draws hold the observed data in row 0 and a resample in each later row. All fits share
the resamples, so the difference between two fits has an interval too.
"""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import optimize, special

from fibcode.analysis.intervals import CONFIDENCE, Floats, beta_quantile, effective
from fibcode.errors import InputError

MIN_CONVERGED = 0.9
"""A fit that succeeds on a smaller share of the resamples is too unstable to report."""

REJECTED_BELOW = 0.01
"""A model is rejected if sampling noise would misfit as badly with less than this probability."""


class NoFit(Exception):
    """The data cannot support a fit. The message says why."""


@dataclass(frozen=True)
class Sample:
    """Points of one noise model, sorted by L and p, with draws of their failure rates."""

    L: NDArray[np.int64]
    p: Floats
    shots: Floats
    failures: Floats
    rates: Floats

    def __getitem__(self, points: NDArray[np.bool_] | slice) -> "Sample":
        L, p = self.L[points], self.p[points]
        return Sample(L, p, self.shots[points], self.failures[points], self.rates[:, points])

    def at(self, size: int) -> "Sample":
        """The points of one size."""
        return self[np.equal(self.L, size)]

    @property
    def variances(self) -> Floats:
        """The binomial variance of each observed rate."""
        rate = (self.failures + 0.5) / (self.shots + 1)
        return rate * (1 - rate) / self.shots

    @property
    def log_variances(self) -> Floats:
        """That of its logarithm, for points with failures."""
        return self.variances / self.rates[0] ** 2

    @property
    def log_odds(self) -> Floats:
        """Of each draw. Half a failure and half a success keep the observed ones finite."""
        observed = (self.failures + 0.5) / (self.shots + 1)
        least = np.minimum(1e-15, observed / 1e4)
        return special.logit(np.clip(np.vstack([observed, self.rates[1:]]), least, 1 - 1e-15))

    def chi_squared(self, predicted: Floats) -> float:
        """The misfit of predicted rates, in units of the observed rates' binomial variance."""
        return float(np.sum((self.rates[0] - predicted) ** 2 / self.variances))


@dataclass(frozen=True)
class Fit:
    """Draws of each parameter, NaN where a resample gave no fit, and the points behind them."""

    draws: dict[str, Floats]
    points: Sample
    chi_squared: float = np.nan
    widening: float = 1.0
    """See the function of this name."""

    def __post_init__(self) -> None:
        if not self.converged[0]:
            raise NoFit("the fit did not converge")
        if (share := self.converged[1:].mean()) < MIN_CONVERGED:
            raise NoFit(f"unstable: only {share:.0%} of the resamples gave a fit")

    @property
    def converged(self) -> NDArray[np.bool_]:
        return np.logical_and.reduce([np.isfinite(draws) for draws in self.draws.values()])


def widening(residuals: Floats, variances: Floats, parameters: int) -> float:
    """How many times wider than sampling noise a fit's intervals must be: 1 unless it is rejected.

    A rejected model takes its intervals from the scatter of the points about it. This is the scale
    factor of the Particle Data Group, for a fit with no weights.

    >>> variances = np.ones(6)
    >>> widening(np.full(6, 0.5), variances, 2), round(widening(np.full(6, 10), variances, 2), 1)
    (1.0, 12.2)
    """
    freedom, squares = len(residuals) - parameters, residuals**2
    if freedom < 1 or not variances.all():
        return 1.0
    if special.chdtrc(freedom, np.sum(squares / variances)) >= REJECTED_BELOW:
        return 1.0
    return max(1.0, float(np.sqrt(squares.sum() / freedom / variances.mean())))


def resample(counts: pd.DataFrame, noise: str, *, resamples: int, seed: int) -> Sample:
    """Draw each point's failure rate from Beta(failures + 1/2, successes + 1/2).

    This is the Bayesian bootstrap of the shots. Unlike a binomial redraw it never gives a rate
    of 0, whose logarithm the fits would need, and it varies even where no shot failed.
    """
    points = counts[(counts["noise"] == noise) & (effective(counts)[1] > 0)].sort_values(["L", "p"])
    if points.duplicated(["L", "p"]).any():
        raise InputError(f"the counts hold a point of {noise} noise twice; fit one decoder only")
    L, p = points["L"].to_numpy(np.int64), points["p"].to_numpy(float)
    failures, shots = (column.to_numpy(float) for column in effective(points))
    uniform = np.empty((resamples, len(p)))
    for i in range(len(p)):
        uniform[:, i] = _uniform(f"{seed} {noise} {L[i]} {p[i]:.12g}", resamples)
    drawn = beta_quantile(failures + 0.5, shots - failures + 0.5, uniform)
    return Sample(L, p, shots, failures, np.vstack([failures / shots, drawn]))


def _uniform(key: str, count: int) -> Floats:
    # A stream for each point, so that more points leave the other fits as they were. Raw
    # output, because NumPy promises to keep only that the same between versions.
    entropy = int.from_bytes(hashlib.sha256(key.encode()).digest())
    return ((np.random.PCG64(entropy).random_raw(count) >> 12) + 0.5) / 2.0**52


def summarise(draws: Floats) -> tuple[float, float, float]:
    """The observed value, and the central 95% of the resampled ones."""
    tail = (1 - CONFIDENCE) / 2
    low, high = np.nanquantile(draws[1:], [tail, 1 - tail])
    return float(draws[0]), float(low), float(high)


def least_squares(
    residuals: Callable[[Floats], Floats], jacobian: Callable[[Floats], Floats], start: Floats
) -> Floats:
    """Levenberg-Marquardt, with a row of the Jacobian for each parameter. NaN if it fails."""
    with np.errstate(all="ignore"):
        best, covariance, *_, status = optimize.leastsq(
            residuals,
            start,
            Dfun=jacobian,
            col_deriv=True,
            full_output=True,
            ftol=1e-11,
            maxfev=200,
        )
    # No covariance means that the data leave some parameter undetermined.
    found = status in (1, 2, 3, 4) and covariance is not None
    return best if found else np.full_like(start, np.nan)
