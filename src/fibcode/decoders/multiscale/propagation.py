"""The search for the lightest error: sweeps of belief propagation, each with ordered statistics."""

from collections.abc import Iterator
from fractions import Fraction
from math import isqrt

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.base import Code
from fibcode.codes.bits import Bits
from fibcode.codes.distance import fibonacci_distance
from fibcode.codes.fibonacci import FibonacciCode
from fibcode.decoders.multiscale.light import Check
from fibcode.decoders.multiscale.ordered import MAX_BELIEF, OrderedStatistics
from fibcode.decoders.multiscale.scales import MAX_LEVEL, Levels, Votes
from fibcode.jit import jit

_LEVEL = 16
"""Beliefs are counted in sixteenths of a level."""

_RECEIVED_WEIGHT, _MEAN_VOTE = 3 * _LEVEL, 5 * _LEVEL
"""A belief's two parts: the weight of the bit as received, and the mean size of its votes."""

_HALF_LN_2 = Fraction(347, 1000)
"""As a fraction, so that every machine rounds it alike."""


class Propagation:
    """Belief propagation in its a-posteriori form: a bit sends all its checks the same belief.

    A bit has so many checks that it does little harm to send each its own message back. So no
    message need be stored.
    """

    def __init__(self, code: Code, checks: list[Check], sweeps: int) -> None:
        self._sweeps = sweeps
        self._votes = Votes(code.shape, checks)
        self._statistics = OrderedStatistics(code)
        # An error below half the distance has no lighter rival.
        self._half_distance = (
            fibonacci_distance(code.size) // 2 if isinstance(code, FibonacciCode) else 0
        )
        # By Hoeffding's bound, any of 2^k random words comes this close with a chance below 2^-10.
        self._unlikely_by_chance = code.n // 2 - isqrt(int(code.n * (code.k + 10) * _HALF_LN_2))

    def search(self, words: Bits, errors: Bits) -> Iterator[NDArray[np.intp]]:
        """Keep in `errors` the lightest found so far that turn `words` into codewords.

        `errors` starts empty. After each sweep, yield the shots that took part.
        """
        shots = np.flatnonzero(words.any((1, 2)))
        weights = np.full(len(words), np.iinfo(np.int64).max)
        words = words[shots]
        levels = (1 - 2 * words.astype(np.int16)) * (_RECEIVED_WEIGHT // _LEVEL)
        for _ in range(self._sweeps):
            if not len(shots):
                return
            beliefs, before = self._votes(levels), weights[shots]
            moved = _update_beliefs(*(a.reshape(len(shots), -1) for a in (words, levels, beliefs)))
            found = self._statistics.improve(beliefs, words, shots, errors, weights)
            yield shots
            confirmed = (found == before) & (found < self._unlikely_by_chance)
            go_on = moved & ~confirmed & (found >= self._half_distance)
            shots, words, levels = shots[go_on], words[go_on], levels[go_on]


@jit
def _update_beliefs(words: Bits, levels: Levels, votes: Levels) -> NDArray[np.bool_]:
    """Turn `votes` into beliefs and update `levels`. Returns the shots in which a level moved."""
    shots, n = words.shape
    moved = np.empty(shots, np.bool_)
    for shot in range(shots):
        total = 1
        for i in range(n):
            total += abs(votes[shot, i])
        # Scaling the votes to a fixed size suits every error rate, and cannot saturate. IEEE 754
        # rounds this quotient and the product below alike on every CPU.
        gain = np.float32(_MEAN_VOTE * n / total)
        changes = np.int16(0)  # Numba widens every result, and these casts keep the lanes narrow.
        for i in range(n):
            own = -_RECEIVED_WEIGHT if words[shot, i] else _RECEIVED_WEIGHT
            belief = np.int32(np.int32(gain * np.float32(votes[shot, i])) + own)
            sureness = np.int32(min(abs(belief), np.int32(MAX_BELIEF)))
            level = np.int16(min(np.int16((sureness + _LEVEL // 2) // _LEVEL), np.int16(MAX_LEVEL)))
            level = np.int16(-level if belief < 0 else level)
            changes = np.int16(changes | level ^ levels[shot, i])
            votes[shot, i], levels[shot, i] = -sureness if belief < 0 else sureness, level
        moved[shot] = changes != 0
    return moved
