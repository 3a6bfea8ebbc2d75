"""Draws rare faults by the gaps between them, so a shot costs little more than its faults do.

Laid end to end, each fault takes a stretch of -log(1 - rate), and it happens if a Poisson process
puts a point in that stretch. Only the four basic operations are used, which every CPU rounds alike.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fibcode.codes.bits import Bits
from fibcode.jit import jit
from fibcode.noise.priors import Rates

_CERTAIN_STRETCH = 50.0
"""The stretch of a fault whose rate is 1. No gap is this long."""


class FaultSampler:
    """Draws the sums of independent faults, which are the columns of `flips`.

    >>> sampler = FaultSampler(sparse.csc_matrix([[1, 1, 1], [0, 1, 0]]), np.array([1.0, 1, 0]))
    >>> sampler.draw(np.random.default_rng(0), 1).tolist()
    [[0, 1]]
    """

    def __init__(self, flips: sparse.csc_matrix, rates: Rates) -> None:
        self._bits = flips.shape[0]
        self._columns = flips.indptr.astype(np.int32), flips.indices.astype(np.int32)
        self._ends = stretch_ends(np.array(rates, np.float64))

    def draw(self, rng: np.random.Generator, shots: int) -> Bits:
        """`(shots, bits)`."""
        errors = np.zeros((shots, self._bits), np.uint8)
        _draw(self._ends, *self._columns, np.uint64(rng.bit_generator.random_raw()), errors)
        return errors


@jit
def _draw(
    ends: Rates, starts: NDArray[np.int32], bits: NDArray[np.int32], state: np.uint64, errors: Bits
) -> None:
    for shot in range(len(errors)):
        place = 0.0
        while True:
            # SplitMix64 (Steele, Lea and Flood, 2014), seeded afresh for each batch.
            state += np.uint64(0x9E3779B97F4A7C15)
            word = (state ^ state >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
            word = (word ^ word >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
            word = (word ^ word >> np.uint64(31)) >> np.uint64(12)
            place -= portable_log((np.float64(word) + 0.5) / 2.0**52)
            if place >= ends[-1]:
                break
            fault, left = 0, len(ends)
            while left > 1:  # a binary search with no branch to mispredict
                half = left >> 1
                fault += half * (ends[fault + half - 1] <= place)
                left -= half
            for edge in range(starts[fault], starts[fault + 1]):
                errors[shot, bits[edge]] ^= 1
            place = ends[fault]


@jit
def stretch_ends(rates: Rates) -> Rates:
    """Where each fault's stretch ends."""
    ends, total = np.empty(len(rates)), 0.0
    for fault, rate in enumerate(rates):
        if rate < 0.25:
            total += _log_ratio(rate / (2 - rate))  # 1 - rate would lose a small rate's digits
        else:
            total += _CERTAIN_STRETCH if rate == 1 else -portable_log(1 - rate)
        ends[fault] = total
    return ends


@jit
def portable_log(x: float) -> float:
    mantissa, exponent = math.frexp(x)
    if mantissa < 0.7071:
        mantissa, exponent = 2 * mantissa, exponent - 1
    return exponent * 0.6931471805599453 + _log_ratio((mantissa - 1) / (mantissa + 1))


@jit
def _log_ratio(s: float) -> float:
    """log((1 + s) / (1 - s)) by its series, to the last digit or so for |s| < 0.18."""
    total = 0.0
    for power in range(19, 0, -2):
        total = total * (s * s) + 1 / power
    return 2 * s * total
