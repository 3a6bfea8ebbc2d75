"""How likely a shot is under the noise that the user named."""

from collections.abc import Callable
from functools import cache, lru_cache
from math import prod

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.base import Code
from fibcode.codes.bits import Bits
from fibcode.noise import built_in
from fibcode.noise.base import Problem

Floats = NDArray[np.float64]

_NEGLIGIBLE = 1e-30


def weight_tail(noise: str, p: float, shape: tuple[int, ...]) -> Callable[[int], float]:
    """The chance that the noise flips at least a given number of bits.

    For a user's own model it is 1: nothing says what its `p` means or how rare its bursts are, and
    sampling cannot measure chances as small as those that matter here.
    """
    n, model = prod(shape), built_in(noise)
    if model == "iid":
        tail = np.cumsum(_binomial(n, p)[::-1])[::-1]
        return lambda weight: float(tail[weight])
    if model != "spanning" or len(shape) != 2:
        return lambda _: 1.0
    rows, columns = shape
    # With r rows and c columns flipped, this many bits lie on exactly one flipped line.
    r, c = np.ogrid[: rows + 1, : columns + 1]
    on_lines = r * columns + c * rows - 2 * r * c
    chances = np.bincount(
        on_lines.ravel(), np.outer(_binomial(rows, p), _binomial(columns, p)).ravel()
    )
    (m,) = np.nonzero(chances > _NEGLIGIBLE)
    # The weight is then Binomial(m, 1 - p) + Binomial(n - m, p). Chernoff's bound, at the best of
    # these t, is never below its tail.
    t = np.append(0, np.geomspace(1e-3, 30, 60))[:, None]
    log_moments = m * np.log1p((1 - p) * np.expm1(t)) + (n - m) * np.log1p(p * np.expm1(t))
    return cache(lambda weight: float(chances[m] @ np.exp((log_moments - t * weight).min(axis=0))))


@lru_cache(maxsize=1)
def defect_spread(problem: Problem) -> tuple[float, float]:
    """The mean and standard deviation of the number of defects, from a fixed sample of errors."""
    shots = min(max(2**22 // problem.code.n, 32), 4096)
    defects = count_ones(
        problem.code.syndrome(problem.draw(np.random.default_rng(0), shots).errors)
    )
    return float(defects.mean()), float(defects.std())


def count_ones(shots: Bits) -> NDArray[np.int64]:
    return np.asarray(shots.reshape(len(shots), -1).sum(axis=1, dtype=np.int64))


def reversal_gain(
    code: Code, shots: Bits, given: NDArray[np.int64]
) -> tuple[Floats, NDArray[np.bool_]]:
    """How many standard deviations fewer defects each shot has with its rows reversed.

    Also whether reversing them removes every defect. `given` counts the defects as they stand.
    """
    turned = count_ones(code.syndrome(np.ascontiguousarray(shots[..., ::-1, :])))
    return (given - turned) / np.sqrt(np.maximum(given + turned, 1)), (turned == 0) & (given > 0)


def _binomial(n: int, p: float) -> Floats:
    k = np.arange(n + 1)
    log_factorial = np.cumsum(np.log(np.maximum(k, 1)))
    log_ways = log_factorial[n] - log_factorial - log_factorial[::-1]
    return np.asarray(np.exp(log_ways + k * np.log(p) + (n - k) * np.log1p(-p)))
