"""Beliefs about bursts, which leave their bits random at a place that the decoder is not told.

In each sweep every bit tells its bursts how much better it fits a coin toss than its own prior. Its
prior then moves towards one half, as far as those bursts have become likely. This is vector code.
"""

from math import log

from fibcode.decoders.belief.odds import NAT
from fibcode.decoders.belief.rule import BELIEF_UNIT, log_sum
from fibcode.decoders.simd.lanes import Function, Mask, Number, Vector

_LOG_TWO = round(NAT * log(2))
"""The weight of a factor of one half."""

_MAX_WEIGHT = 100 * NAT


def gather(f: Function, count: Number, keeps_messages: Mask) -> None:
    """Begin a sweep: each burst's belief is its prior and all its messages of the last."""
    sums, weights = f.vectors("burst_sums"), f.numbers("burst_weights", 16)
    with f.loop(0, count) as burst:
        belief = keeps_messages.choose(sums[burst], 0) + weights[burst]
        f.vectors("burst_beliefs")[burst], sums[burst] = belief.within(_MAX_WEIGHT), f.splat(0)


def weigh(
    f: Function, bit: Number, weight: Vector, from_checks: Vector, keeps_messages: Mask
) -> Vector:
    """A bit's weight, given its bursts and the sum of the messages `from_checks`."""
    starts, result = f.numbers("burst_starts", 32), f.variable(weight)
    first, end = starts[bit], starts[bit + 1]

    def update() -> None:
        checks = from_checks.within(_MAX_WEIGHT // BELIEF_UNIT) * BELIEF_UNIT
        checks = keeps_messages.choose(checks, 0)
        against = _plus_one(checks) + _LOG_TWO - _plus_one(checks + weight) + _plus_one(weight)
        any_burst = _exchange(f, first, end, against, keeps_messages) + _LOG_TWO
        result.set(log_sum(weight, any_burst) - _plus_one(any_burst))

    f.branch(end - first, update)
    return result.get()


def _exchange(
    f: Function, first: Number, end: Number, against: Vector, keeps_messages: Mask
) -> Vector:
    """Tell a bit's bursts the evidence `against` its being random. Returns their joint weight.

    Evidence counts for a burst only in so far as no other burst explains it. As in a check, only
    the likeliest gets an exact extrinsic message.
    """
    bursts, messages = f.numbers("bit_bursts", 32), f.vectors("burst_messages")
    likeliest, others = f.variable(f.splat(_MAX_WEIGHT)), f.variable(f.splat(_MAX_WEIGHT))
    with f.loop(first, end) as entry:
        belief = f.vectors("burst_beliefs")[bursts[entry]]
        extrinsic = belief - keeps_messages.choose(messages[entry], 0)
        others.set(log_sum(others.get(), likeliest.get().most(extrinsic)))
        likeliest.set(likeliest.get().least(extrinsic))
        messages[entry] = extrinsic
    every = log_sum(likeliest.get(), others.get())
    to_likeliest, to_rest = (
        against + _plus_one(rest) - _plus_one(rest + against) for rest in (others.get(), every)
    )
    with f.loop(first, end) as entry:
        sums, burst = f.vectors("burst_sums"), bursts[entry]
        message = messages[entry].equals(likeliest.get()).choose(to_likeliest, to_rest)
        messages[entry], sums[burst] = message, sums[burst] + message
    return every


def _plus_one(weight: Vector) -> Vector:
    """The weight whose odds are 1 more than those of this weight."""
    return log_sum(weight, weight.function.splat(0))
