"""One turn of belief propagation, for a shot in each lane, as compiled vector code.

A belief is the log-odds that a bit is clean, in tenths. A message is one byte of the same unit.
A set of lanes is a word with a bit for each.
"""

from collections.abc import Callable
from functools import cache, partial
from math import log
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fibcode.decoders.belief import bursts
from fibcode.decoders.belief.graph import SHARE_BITS, Graph
from fibcode.decoders.belief.odds import CERTAIN, UNIT, Weights
from fibcode.decoders.belief.rule import FINER, CheckRule, coarser, log_sum
from fibcode.simd.lanes import Function, Number, Numbers, Vector, Vectors
from fibcode.simd.native import Native

Flags = NDArray[np.uint64]

_REMEMBERED = 8 * UNIT // FINER
"""A prior remembers at most this much of its belief's departure from it."""
_DOUBLING = UNIT * log(2)

_AHEAD = 96
"""What a list of edges or partners points to is prefetched so many entries before its use."""

CHECKS, NEEDED, BITS, HEAVY_BITS, BURSTS, WARM, STIRRED, UNSETTLED = range(8)
"""The places in `Lanes.control`: five counts, and three sets of lanes. A warm lane keeps its
messages, and a stirred one is past its first leg."""
DRAW, MEMORY, SPREAD, HEAT, SHUN, SCALING = range(6)
"""The rows of `Lanes.legs`."""


class Lanes(NamedTuple):
    """What the lanes hold. An array with two axes has a column for each lane."""

    weights: Weights
    """The bits' priors. It has one column if all shots share them."""
    biases: NDArray[np.int16]
    """What stands in for each prior in this sweep."""
    beliefs: NDArray[np.int16]
    messages: NDArray[np.int8]
    """From checks to bits, for each edge."""
    chances: NDArray[np.uint16]
    """How likely each bit with partners is flipped, going by its own checks, in units of 2^-16."""
    burst_messages: Weights
    """From bits to their bursts."""
    burst_sums: Weights
    """For each burst, the sum of those in this turn."""
    burst_beliefs: Weights
    """The log-odds against each burst, going by the last turn."""
    heard: NDArray[np.int16]
    """From bits to the check in hand."""
    legs: NDArray[np.int16]
    """The settings of each lane's leg."""
    defects: Flags
    flips: Flags
    marked: Flags
    """The bits that a challenge makes dearer, or that are heated round a trap."""
    violated: Flags
    """The checks that `flips` leaves unsatisfied."""
    control: Flags


class Variant(NamedTuple):
    """All that the compiled code is specialised for. Only the rule changes any answer."""

    width: int
    is_minimum_sum: bool
    degree: int
    """Checks of so many bits are unrolled."""
    has_own_weights: bool
    has_partners: bool
    has_bursts: bool
    has_heavy: bool
    has_certain: bool
    prefetches: bool
    """That pays if the lanes outgrow the cache, unless the graph is regular."""


def addresses(graph: Graph, lanes: Lanes) -> NDArray[np.int64]:
    """The argument of a `turn`: where each field's array is."""
    fields = (*graph, *lanes)
    return np.array([x.ctypes.data if isinstance(x, np.ndarray) else 0 for x in fields])


@cache
def turn(variant: Variant) -> Native:
    """Set each bit's bias, update every check in order, and decide each bit."""
    writer = _Writer(variant)
    if variant.has_partners:
        writer.find_chances()
    if variant.has_bursts:
        bursts.gather(writer.f, writer.control[BURSTS], writer.warm)
    stirred, plain = (partial(writer.set_biases, stirred=one) for one in (True, False))
    writer.f.branch(writer.control[STIRRED], stirred, plain)
    with writer.f.loop(0, writer.control[CHECKS]) as check:
        writer.by_degree(check, partial(writer.update, check))
    if variant.has_heavy:
        writer.recount()
    writer.decide()
    return Native(writer.f.source(), optimise=True)


class _Writer:
    """Each method writes a part of a turn."""

    def __init__(self, variant: Variant) -> None:
        self.variant = variant
        self.f = f = Function(variant.width, [*Graph._fields, *Lanes._fields])
        self.control, self.bits = f.numbers("control", 64), f.numbers("bits", 32)
        self.beliefs, self.biases = f.vectors("beliefs"), f.vectors("biases")
        self.messages = f.vectors("messages", 8)
        self.warm = f.lanes_in(self.control[WARM])
        self.legs = [f.vectors("legs")[row] for row in range(SCALING + 1)]
        self.edge_count = f.numbers("starts", 32)[self.control[CHECKS]]
        self.partner_count = f.numbers("partner_starts", 32)[self.control[BITS]]

    def weight(self, bit: Number) -> Vector:
        if self.variant.has_own_weights:
            return self.f.vectors("weights")[bit]
        return self.f.splat(self.f.numbers("weights", 16)[bit])

    def prefetch(self, array: Vectors, places: Numbers, entry: Number, count: Number) -> None:
        """Prefetch the row that a later entry names, in a list of `count` places."""
        if self.variant.prefetches:
            array.prefetch(places[(entry + _AHEAD).least(count - 1)])

    def find_chances(self) -> None:
        """How likely each bit is flipped, going by its checks and its usual causes."""
        f = self.f
        with f.loop(0, self.control[BITS]) as bit:
            said = (self.beliefs[bit] - self.biases[bit]).within(1000)
            weight = self.weight(bit).least(f.numbers("rivals", 16)[bit])
            log_chance = log_sum(-(self.warm.choose(said * FINER, 0) + weight), f.splat(0))
            power = log_chance.most(-15 * UNIT) + int(16 * _DOUBLING)
            f.vectors("chances")[bit] = power.exp2(_DOUBLING)

    def with_partners(self, bit: Number, weight: Vector) -> Vector:
        """A bit's weight, once the odds of its joint faults are added to its own."""
        f, starts = self.f, self.f.numbers("partner_starts", 32)
        chances, partners = f.vectors("chances"), f.numbers("partners", 32)
        total = f.variable(f.splat(0))
        with f.loop(starts[bit], starts[bit + 1]) as entry:
            self.prefetch(chances, partners, entry, self.partner_count)
            gain = chances[partners[entry]].high_product(f.numbers("shares", 16)[entry], False)
            total.set(total.get().plus_unsigned(gain))
        joint = f.splat(round(SHARE_BITS * _DOUBLING)) - total.get().log2(_DOUBLING)
        return log_sum(weight, joint).most(weight.least(0))

    def set_biases(self, *, stirred: bool) -> None:
        """A bias is the prior, and in a `stirred` lane a random share of the belief as well."""
        f, legs = self.f, self.legs
        with f.loop(0, self.control[BITS]) as bit:
            weight, belief = self.weight(bit), self.beliefs[bit]
            if self.variant.has_partners:
                weight = self.with_partners(bit, weight)
            if self.variant.has_bursts:
                weight = bursts.weigh(f, bit, weight, belief - self.biases[bit], self.warm)
            bias = coarser(weight)
            if stirred:
                random = legs[DRAW] * f.numbers("hashes", 16)[bit]
                marked, spread = f.lanes_in(f.numbers("marked", 64)[bit]), legs[SPREAD]
                if self.variant.has_bursts:
                    spread = marked.choose(legs[HEAT], spread)
                strength = legs[MEMORY] + random.high_product(spread)
                twice = ((belief - bias).within(_REMEMBERED) * 8).high_product(strength)
                bias = bias + ((twice + 1) >> 1) + marked.choose(legs[SHUN], 0)
            self.beliefs[bit] = bias + self.warm.choose(belief - self.biases[bit], 0)
            self.biases[bit] = bias

    def by_degree(self, check: Number, write: Callable[[Number, Number | int], None]) -> None:
        """Write code for a check's first edge and degree: once for the usual degree, as an int."""
        starts, usual = self.f.numbers("starts", 32), self.variant.degree
        first, degree = starts[check], starts[check + 1] - starts[check]
        if usual:
            self.f.branch(degree - usual, lambda: write(first, degree), lambda: write(first, usual))
        else:
            write(first, degree)

    def update(self, check: Number, first: Number, degree: Number | int) -> None:
        """Hear from a check's bits two by two, and then answer each."""
        f = self.f
        rule = CheckRule(
            f.lanes_in(f.numbers("defects", 64)[check]),
            self.variant.is_minimum_sum,
            self.variant.has_heavy,
        )
        heard: Any = {} if isinstance(degree, int) else f.vectors("heard")

        def hear(*places: Any) -> None:
            said = [
                self.beliefs[self.bits[first + i]] - self.warm.choose(self.messages[first + i], 0)
                for i in places
            ]
            for place, one in zip(places, said, strict=True):
                heard[place] = one
                self.prefetch(self.beliefs, self.bits, first + place, self.edge_count)
                if self.variant.prefetches:
                    self.messages.prefetch(first + place + 2 * _AHEAD)
            rule.take(*said)

        f.each(0, degree - 1, lambda i: hear(i, i + 1), step=2)
        f.branch(degree & 1, lambda: hear(degree - 1))
        answer = rule.answers(self.legs[SCALING])

        def tell(place: Any) -> None:
            said = heard[place]
            self.messages[first + place] = message = answer(said)
            self.beliefs[self.bits[first + place]] = said + message

        f.each(0, degree, tell)

    def recount(self) -> None:
        """Sum afresh the beliefs that may have saturated, in two digits of base 128."""
        f, starts = self.f, self.f.numbers("heavy_starts", 32)
        edges = f.numbers("heavy_edges", 32)
        with f.loop(0, self.control[HEAVY_BITS]) as heavy:
            low, high = f.variable(f.splat(0)), f.variable(f.splat(0))
            with f.loop(starts[heavy], starts[heavy + 1]) as entry:
                total = low.get() + self.messages[edges[entry]]
                high.set(high.get() + (total >> 7))
                low.set(total & 127)
            bit = self.bits[edges[starts[heavy]]]
            self.beliefs[bit] = self.biases[bit] + high.get().within(200) * 128 + low.get()

    def decide(self) -> None:
        """Set `flips` and `violated`, and note the lanes in which a needed check is violated."""
        f = self.f
        with f.loop(0, self.control[BITS]) as bit:
            belief = self.beliefs[bit]
            if self.variant.has_certain:  # such a bit keeps its prior, whatever its checks say
                weight = self.weight(bit)
                belief = abs(weight).equals(CERTAIN).choose(coarser(weight), belief)
                self.beliefs[bit] = belief
            f.numbers("flips", 64)[bit] = belief.is_negative().flags()
        with f.loop(0, self.control[CHECKS]) as check:
            self.by_degree(check, partial(self.find_parity, check))
        found = f.variable(f.number(0))
        with f.loop(0, self.control[NEEDED]) as check:
            found.set(found.get() | f.numbers("violated", 64)[check])
        self.control[UNSETTLED] = found.get()

    def find_parity(self, check: Number, first: Number, degree: Number | int) -> None:
        f, flips = self.f, self.f.numbers("flips", 64)
        parity = f.variable(f.numbers("defects", 64)[check])
        f.each(0, degree, lambda i: parity.set(parity.get() ^ flips[self.bits[first + i]]))
        f.numbers("violated", 64)[check] = parity.get()
