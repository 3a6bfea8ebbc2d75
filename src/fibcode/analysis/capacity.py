"""Closed forms: what no decoder can beat on n bits of which k are logical, and majority vote.

Both bounds are for bit-flip noise. They hold under spanning noise too, which becomes bit-flip noise
for a decoder that is told the flipped rows and columns.
"""

from math import comb, log

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special, stats

from fibcode.analysis.intervals import Floats


def capacity_limit(n: int, k: int) -> float:
    """The p at which the channel's capacity, 1 - H(p), falls to the code's rate.

    >>> round(capacity_limit(2, 1), 3)
    0.11
    """
    return optimize.brentq(
        lambda p: special.entr([p, 1 - p]).sum() / log(2) - (1 - k / n), 0, 0.5, xtol=1e-12
    )


def sphere_packing(n: int, k: int, p: ArrayLike) -> Floats:
    """The least failure rate: that of a decoder which corrects the 2^(n-k) lightest errors.

    >>> round(float(sphere_packing(3, 1, 0.1)), 6)  # a majority of three meets it
    0.028
    """
    room, weight = 2 ** (n - k), 0
    while (errors := comb(n, weight)) <= room:
        room, weight = room - errors, weight + 1
    beyond = stats.binom.sf(weight, n, p) + (1 - room / errors) * stats.binom.pmf(weight, n, p)
    return np.asarray(beyond, float)


def majority_failure_rate(bits: int, p: ArrayLike) -> Floats:
    """How often majority vote fails under bit flips: on more than half, and on half of the ties.

    >>> [round(float(majority_failure_rate(bits, 0.1)), 6) for bits in (2, 3)]
    [0.1, 0.028]
    """
    return (special.bdtrc(bits // 2, bits, p) + special.bdtrc((bits - 1) // 2, bits, p)) / 2
