"""What a check tells its bits, as vector code.

The rule is sum-product in the short form of Jones and others (2003): only the least reliable bit
gets an exact extrinsic message, and the others share one. Or it is minimum-sum.
"""

from collections.abc import Callable
from functools import reduce

from fibcode.decoders.belief.odds import NAT
from fibcode.decoders.simd.lanes import Mask, Vector

BELIEF_UNIT = 4
"""One unit of a belief, in the finer units of a weight. Sum-product works in those."""

_MAX_MESSAGE = 127

_PARABOLA_END = 3 * NAT
"""log(1 + exp(-x)) is taken as a parabola that vanishes here. In our units it is a shift by 9."""


class CheckRule:
    """One check, which takes in the messages of its bits and then answers them.

    Args:
        is_defect: The lanes in which the check is a defect.
        is_minimum_sum: Which rule.
        has_heavy: Whether a bit may send more than fits in the finer units.
    """

    def __init__(self, is_defect: Mask, is_minimum_sum: bool, has_heavy: bool) -> None:
        f, self._is_minimum_sum, self._has_heavy = is_defect.function, is_minimum_sum, has_heavy
        self._sign = f.variable(is_defect.choose(-1, 0))
        self._smallest = f.variable(f.splat(_MAX_MESSAGE))
        self._others = f.variable(f.splat(_MAX_MESSAGE * (1 if is_minimum_sum else BELIEF_UNIT)))

    def take(self, first: Vector, second: Vector | None = None) -> None:
        """Take in one message, or two. Two are combined first, which halves the latency."""
        smaller, sign, rest = abs(first), first, []
        if second is not None:
            rest, sign = [smaller.most_unsigned(abs(second))], first ^ second
            smaller = smaller.least_unsigned(abs(second))
        rest.append(self._smallest.get().most_unsigned(smaller))
        self._smallest.set(self._smallest.get().least_unsigned(smaller))
        self._sign.set(self._sign.get() ^ sign)
        combine = Vector.least_unsigned if self._is_minimum_sum else _combine
        if not self._is_minimum_sum:
            rest = [
                (x.least_unsigned(2 * _MAX_MESSAGE) if self._has_heavy else x) * BELIEF_UNIT
                for x in rest
            ]
        self._others.set(combine(self._others.get(), reduce(combine, rest)))

    def answers(self, scaling: Vector) -> Callable[[Vector], Vector]:
        """Once all are taken in: a function from a bit's message to the answer for it."""
        others, smallest = self._others.get(), self._smallest.get()
        if self._is_minimum_sum:
            sizes = [others * BELIEF_UNIT, smallest * BELIEF_UNIT]
        else:
            sizes = [others, _combine(others, smallest * BELIEF_UNIT)]
        sizes = [coarser((size * 4).high_product(scaling)) for size in sizes]
        to_least, to_rest = (self._sign.get().is_negative().choose(-size, size) for size in sizes)

        def answer(incoming: Vector) -> Vector:
            message = abs(incoming).equals(smallest).choose(to_least, to_rest)
            return incoming.is_negative().choose(-message, message)

        return answer


def coarser(weight: Vector) -> Vector:
    """A weight in the units of a belief, to the nearest."""
    return (weight + BELIEF_UNIT // 2) >> 2


def log_sum(a: Vector, b: Vector) -> Vector:
    """The weight whose odds are the sum of those of two weights."""
    near = a.function.splat(_PARABOLA_END).excess(abs(a - b))
    return a.least(b) - ((near * near) >> 9)


def _combine(a: Vector, b: Vector) -> Vector:
    """How reliable the sum of two bits is, given how reliable each is."""
    smaller = a.least_unsigned(b)
    near = (smaller + _PARABOLA_END).excess(a.most_unsigned(b))
    far = a.function.splat(_PARABOLA_END).excess(a + b)
    return smaller.excess((near.excess(far) * (near + far)) >> 9)
