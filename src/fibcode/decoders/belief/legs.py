"""What becomes of a shot, leg by leg.

It first *seeks* a credible correction, in long legs that keep their messages. Short legs then
*challenge* that from a fresh start, for longer if it is in doubt. docs/belief.md tells why.
"""

import numpy as np

from fibcode.codes.bits import Bits
from fibcode.codes.packed import highest
from fibcode.decoders.belief import kernel
from fibcode.decoders.belief.clusters import patch
from fibcode.decoders.belief.kernel import Flags
from fibcode.decoders.belief.merging import NO_GAP, keep_first, merge, total_weight
from fibcode.decoders.belief.odds import UNIT
from fibcode.decoders.belief.rule import FINER
from fibcode.decoders.belief.state import ONE, Run
from fibcode.decoders.belief.traps import mark_trap
from fibcode.simd.jit import inlined

_REDRAW = 4
"""After the first leg, the strengths of memory are drawn anew every so many sweeps."""

_FIRST_SCALING, _CHALLENGE_SCALING = round(0.85 * ONE), round(0.9 * ONE)
"""Short loops make sum-product too sure of itself, so its short legs scale their messages."""

_CONTESTED = 10 * UNIT
"""A shot with a smaller gap than this gets all the challenges that `solutions` allows."""

_NOTHING, _GUESSED, _PATCHED, _SETTLED = range(4)
"""What a leg found. The last two are credible."""

_GUESSES = 12
"""Up to this leg, a guess is followed by a short leg from a fresh start, which may confirm it."""

_FEW = 64
"""A leg that leaves no more defects than this has come near a correction."""

_SPARSE = 32
"""On a large graph, so has one that leaves a defect on no more than one check in so many."""

_SMALL_ROOM = 2**12
"""The most checks in a cluster, until the shot is overdue."""

_WORD = 3
"""A word of a patch's work takes about as long as so many edges of a lane's sweep."""

_HOT = round(1.9 * ONE)
"""The width of the memories round a trap. Nothing settles under it."""

_HARD = 3
"""So many challenges follow if some leg did not settle. Otherwise one does."""

_FREE_EDGES = 512
"""A graph with fewer edges than this gets as many challenges as make up that many."""

DOUBTS = 8, 10, 25, 60, 150, 800
"""The `Outcome.doubt` of a challenged shot, by how many of its legs did not settle. They are
typical of the circuits on which the defaults were tuned."""

_SEARCHED, _UNCHALLENGED, _NOT_CREDIBLE = 100, 200, 30_000
"""The most for a shot that withstood over ten challenges. That with none; and with only a guess."""


@inlined
def first_leg(run: Run, lane: int, shot: int) -> None:
    own, legs, schedule = run.shots.progress[lane], run.lanes.legs, run.schedule
    own.shot, own.began, own.gap = shot, run.shots.clock[0], NO_GAP
    own.leg = own.unsettled = own.has_best = own.is_credible = own.patched = own.quiet = 0
    own.trapped, own.due = 0, _patient_legs(run)
    legs[kernel.MEMORY, lane] = legs[kernel.HEAT, lane] = legs[kernel.SPREAD, lane] = legs[
        kernel.SHUN, lane
    ] = 0
    is_short = schedule.legs > 0 and schedule.solutions > 1
    legs[kernel.SCALING, lane] = schedule.scaling or (_FIRST_SCALING if is_short else ONE)
    run.shots.deadlines[lane] = own.began + _length(run, is_short)
    run.lanes.control[kernel.WARM] &= ~flag(lane)


@inlined
def redraw(run: Run) -> None:
    """Give each lane that is past its first leg the multiplier that sets its bits' memories."""
    stirred = run.lanes.control[kernel.STIRRED]
    while stirred:
        lane = highest(stirred)
        stirred ^= flag(lane)
        own = run.shots.progress[lane]
        draw = (own.leg * 40 + (run.shots.clock[0] - own.leg_began) // _REDRAW) % 2**15
        run.lanes.legs[kernel.DRAW, lane] = (
            (draw + 1) * (draw + 7) * 2654435761 >> 11 | 1
        ) & 0x7FFF


@inlined
def end_leg(run: Run, lane: int) -> bool:
    """Use what a leg has found, and start the next. Returns whether the shot is done instead."""
    own, schedule = run.shots.progress[lane], run.schedule
    is_settled = not run.lanes.control[kernel.UNSETTLED] & flag(lane)
    if is_settled and not own.has_best and schedule.solutions == 1:
        _read_lane(run.lanes.flips, lane, run.outcome.flips[own.shot])
        own.is_credible = True
    else:
        own.quiet += own.is_credible
        own.unsettled += not is_settled
        found = _attempt(run, lane, is_settled)
        own.is_credible |= found >= _PATCHED
        is_sure = own.is_credible and own.quiet >= _patience(run, lane)
        if own.leg < schedule.legs and not is_sure:
            _next_leg(run, lane, found)
            return False
    _report(run, lane)
    return True


@inlined
def _attempt(run: Run, lane: int, is_settled: bool) -> int:
    """Patch a leg's flips if they are near a correction, and merge them into the shot's best.

    Returns what they were worth. A patch of more bits than it clears checks is only a guess, unless
    an earlier attempt agrees with it.
    """
    graph, own, violated = run.graph, run.shots.progress[lane], run.shots.violated[lane]
    left = 0 if is_settled else _list_violated(run, lane, 0, graph.needed)
    was_solved = _is_solved(run, lane)
    is_overdue = not own.is_credible and own.leg >= min(own.due, run.schedule.legs)
    is_last_chance = not was_solved and own.leg == run.schedule.legs
    near = _FEW if own.is_credible or is_overdue or own.leg < _GUESSES else 8
    if left > max(near, graph.needed // _SPARSE) and not is_last_chance:
        return _NOTHING
    _read_lane(run.lanes.flips, lane, run.attempt)
    weights, beliefs = run.batch.weights[_row(run, lane)], run.lanes.beliefs[:, lane]
    found = _SETTLED if is_settled else _NOTHING
    for is_advice in range(2):
        if is_advice:  # which weighs in when two corrections are compared
            is_close = found >= _PATCHED and own.gap < _CONTESTED
            left = _list_violated(run, lane, graph.needed, len(violated)) if is_close else 0
        if left:
            room = run.schedule.room
            room = room if is_overdue and not is_advice else min(room, 64 + 8 * left, _SMALL_ROOM)
            size, work = patch(
                graph, run.clusters, run.left[:left], weights, beliefs, run.attempt, room
            )
            if is_overdue and not is_advice:  # the legs get about as much time as the patches
                own.due = own.leg + 1 + _WORD * work // (run.schedule.sweeps * len(graph.bits) + 1)
            if size >= 0 and not is_advice:
                found = _PATCHED if size <= left + 2 else _GUESSED

    best = run.outcome.flips[own.shot]
    if own.has_best:
        gap, changed = merge(graph, run.merging, weights, run.attempt, best, violated)
        own.gap, own.quiet = (gap, 0) if changed else (min(own.gap, gap), own.quiet)
        agrees = was_solved and gap == NO_GAP and not changed
        if found == _GUESSED and agrees and (is_overdue or own.leg <= _GUESSES):
            found = _PATCHED
    else:
        keep_first(graph, run.merging, run.batch.syndromes[own.shot], run.attempt, best, violated)
    own.has_best = True
    return found


@inlined
def _next_leg(run: Run, lane: int, found: int) -> None:
    own, lanes, schedule = run.shots.progress[lane], run.lanes, run.schedule
    own.leg, own.leg_began = own.leg + 1, run.shots.clock[0]
    was_credible = found >= _PATCHED
    guesses_again = found == _GUESSED and own.leg <= min(_GUESSES, _patient_legs(run) - 1)
    run.shots.deadlines[lane] = own.leg_began + _length(run, own.is_credible != 0 or guesses_again)
    # Messages that needed a patch get one more leg in which to settle.
    own.patched = own.patched + 1 if was_credible else 0
    if found == _SETTLED or guesses_again or own.patched == 2:
        own.patched = 0
        lanes.control[kernel.WARM] &= ~flag(lane)
    lanes.control[kernel.STIRRED] |= flag(lane)
    lanes.legs[kernel.MEMORY, lane] = schedule.memory
    lanes.legs[kernel.SPREAD, lane] = min(2 * schedule.spread, 2**15 - 1)
    usual = _CHALLENGE_SCALING if own.is_credible or guesses_again else ONE
    lanes.legs[kernel.SCALING, lane] = schedule.scaling or usual
    # A challenge looks elsewhere: the best flips cost one or two more nats, by turns.
    lanes.legs[kernel.SHUN, lane] = was_credible * (2 - own.leg % 2) * UNIT // FINER
    if was_credible:
        write_lane(run.outcome.flips[own.shot], lane, lanes.marked)
    lanes.legs[kernel.HEAT, lane] = lanes.legs[kernel.SPREAD, lane]
    if len(run.graph.bit_bursts) and not own.is_credible:
        _heat_if_trapped(run, lane)


@inlined
def _heat_if_trapped(run: Run, lane: int) -> None:
    """After every second leg that leaves only a few defects, make the next short, and hot there."""
    own, left = run.shots.progress[lane], _list_violated(run, lane, 0, run.graph.needed)
    own.trapped = own.trapped % 2 + 1 if left <= _FEW else 0
    if own.trapped == 2:
        mark_trap(run, lane, left)
        run.lanes.legs[kernel.HEAT, lane] = _HOT
        run.shots.deadlines[lane] = own.leg_began + _length(run, True)


@inlined
def _report(run: Run, lane: int) -> None:
    own, outcome = run.shots.progress[lane], run.outcome
    shot = own.shot
    outcome.stuck[shot] = not (own.is_credible or _is_solved(run, lane))
    outcome.guessed[shot] = not own.is_credible
    outcome.sweeps[shot], outcome.gap[shot] = run.shots.clock[0] - own.began, own.gap
    weights = run.batch.weights[_row(run, lane)]
    outcome.weight[shot] = total_weight(run.graph, run.merging, weights, outcome.flips[shot])
    if own.quiet:
        doubt = DOUBTS[min(own.unsettled, len(DOUBTS) - 1)]
        outcome.doubt[shot] = min(doubt, _SEARCHED) if own.quiet > 10 else doubt
    else:
        outcome.doubt[shot] = _UNCHALLENGED if own.is_credible else _NOT_CREDIBLE
    run.lanes.control[kernel.STIRRED] &= ~flag(lane)


@inlined
def _patience(run: Run, lane: int) -> int:
    """How many challenges in a row must leave the shot's class as it is."""
    own, most = run.shots.progress[lane], run.schedule.solutions - 1
    if own.gap < _CONTESTED and run.graph.knows_classes:
        return most
    return min(most, max(_HARD if own.unsettled else 1, _FREE_EDGES // (len(run.graph.bits) + 1)))


@inlined
def _patient_legs(run: Run) -> int:
    """After so many legs, a patch may fill all the room.

    Heavy checks make a leg dear, and a patch no dearer.
    """
    checks, edges = len(run.graph.starts) - 1, len(run.graph.bits)
    return run.schedule.legs * min(8 * checks, edges) // max(1, edges)


@inlined
def _length(run: Run, is_short: bool) -> int:
    return (run.schedule.sweeps + 3) // 4 if is_short else run.schedule.sweeps


@inlined
def _row(run: Run, lane: int) -> int:
    """The row of the batch's weights that holds those of the lane's shot."""
    return min(run.shots.progress[lane].shot, len(run.batch.weights) - 1)


@inlined
def _is_solved(run: Run, lane: int) -> bool:
    """Whether the shot's best attempt satisfies every needed check."""
    violated, found = run.shots.violated[lane], np.uint8(0)
    for check in range(run.graph.needed):
        found |= violated[check]
    return run.shots.progress[lane].has_best != 0 and not found


@inlined
def _list_violated(run: Run, lane: int, start: int, stop: int) -> int:
    """Put in `run.left` those of some checks that the lane leaves unsatisfied, and count them."""
    count = 0
    for check in range(start, stop):
        run.left[count] = check
        count += run.lanes.violated[check] & flag(lane) != 0
    return count


@inlined
def flag(lane: int) -> np.uint64:
    return np.uint64(1) << np.uint64(lane)


@inlined
def write_lane(bits: Bits, lane: int, flags: Flags) -> bool:
    """Put some bits in a lane, and return whether any is 1."""
    others, found = ~flag(lane), np.uint64(0)
    for i in range(len(flags)):
        found |= bits[i]
        flags[i] = flags[i] & others | np.uint64(bits[i]) << np.uint64(lane)
    return found != 0


@inlined
def _read_lane(flags: Flags, lane: int, bits: Bits) -> None:
    own = flag(lane)
    for i in range(len(flags)):
        bits[i] = flags[i] & own != 0
