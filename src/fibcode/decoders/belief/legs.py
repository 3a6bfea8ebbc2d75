"""Sets up each leg of a shot, and decides when the shot is done.

A shot first seeks a trusted correction, in long legs that keep their messages. Short legs then
*challenge* that from a fresh start, for longer if it is in doubt. The constants are empirical:
docs/belief.md tells why this works, and names the problems on which it was tuned.
"""

from fibcode.codes.packed import highest
from fibcode.decoders.belief import attempts, kernel
from fibcode.decoders.belief.merging import NO_GAP, total_weight
from fibcode.decoders.belief.odds import NAT
from fibcode.decoders.belief.rule import BELIEF_UNIT
from fibcode.decoders.belief.state import (
    FRACTION_UNIT,
    BatchState,
    lane_flag,
    list_violated,
    read_lane,
    weights_row,
    write_lane,
)
from fibcode.decoders.belief.traps import mark_trap
from fibcode.jit import inlined, spliced

_SWEEPS_PER_DRAW, _DRAWS_PER_LEG = 4, 40
"""The memories are drawn anew every so many sweeps. Two legs' draws are numbered so far apart."""

_SHORT_LEGS_PER_LONG = 4

_FIRST_SCALING, _CHALLENGE_SCALING = round(0.85 * FRACTION_UNIT), round(0.9 * FRACTION_UNIT)
"""Short loops make sum-product too sure of itself, so its short legs scale their messages."""

_TRAP_MEMORY_SPREAD = round(1.9 * FRACTION_UNIT)
"""Too wide for propagation to converge. It was tuned on bursts in a circuit."""

_CHALLENGES_IF_UNSETTLED = 3
"""So many challenges follow if some leg did not settle. Otherwise one does."""

_MIN_CHALLENGED_EDGES = 512
"""A graph with fewer edges than this gets as many challenges as make up that many."""

_CHEAP_LEG_DEGREE = 8
"""With heavier checks than this a leg is dearer and a repair is not, so full ones come sooner."""

DOUBTS = 8, 10, 25, 60, 150, 800
"""The `Outcome.doubt` of a challenged shot, by how many of its legs did not settle. They are
typical of the circuits on which the defaults were tuned."""

_MANY_CHALLENGES, _MAX_DOUBT_AFTER_MANY = 10, 100
_UNCHALLENGED_DOUBT, _GUESS_DOUBT = 200, 30_000


@inlined
def start_first_leg(state: BatchState, lane: int, shot: int) -> None:
    """Plain propagation. It is short if other legs are sure to follow."""
    progress, leg, effort = state.shots.progress[lane], state.lanes.leg_settings, state.effort
    progress.shot, progress.began, progress.gap = shot, state.shots.clock[0], NO_GAP
    progress.leg = progress.has_best = progress.has_trusted_correction = progress.legs_unchanged = 0
    progress.unsettled_legs = progress.repaired_legs = progress.trapped_legs = 0
    progress.next_full_repair = _first_full_repair(state)
    leg[kernel.MEMORY, lane] = leg[kernel.SPREAD, lane] = 0
    leg[kernel.TRAP_SPREAD, lane] = leg[kernel.BEST_FLIP_PENALTY, lane] = 0
    is_short = effort.legs > 0 and effort.solutions > 1
    leg[kernel.SCALING, lane] = effort.scaling or (_FIRST_SCALING if is_short else FRACTION_UNIT)
    state.shots.deadlines[lane] = progress.began + _leg_length(state, is_short)
    state.lanes.control[kernel.KEEPS_MESSAGES] &= ~lane_flag(lane)


@inlined
def redraw_memories(state: BatchState) -> None:
    """Give each lane that uses memory the odd 15-bit seed from which its bits' strengths come."""
    lanes = state.lanes.control[kernel.USES_MEMORY]
    while lanes:
        lane = highest(lanes)
        lanes ^= lane_flag(lane)
        progress = state.shots.progress[lane]
        sweeps = state.shots.clock[0] - progress.leg_began
        draw = (progress.leg * _DRAWS_PER_LEG + sweeps // _SWEEPS_PER_DRAW) % 2**15
        hashed = (draw + 1) * (draw + 7) * 2654435761 >> 11  # Knuth's multiplicative hash
        state.lanes.leg_settings[kernel.MEMORY_SEED, lane] = (hashed | 1) & 0x7FFF


@spliced
def end_leg(state: BatchState, lane: int) -> bool:
    """Use what a leg has found, and start the next. Returns whether the shot is done instead."""
    progress, effort = state.shots.progress[lane], state.effort
    is_settled = not state.lanes.control[kernel.UNSETTLED] & lane_flag(lane)
    if is_settled and not progress.has_best and effort.solutions == 1:
        read_lane(state.lanes.flips, lane, state.outcome.flips[progress.shot])
        progress.has_trusted_correction = True
    else:
        progress.legs_unchanged += progress.has_trusted_correction
        progress.unsettled_legs += not is_settled
        worth = attempts.use_attempt(state, lane, is_settled)
        progress.has_trusted_correction |= worth >= attempts.REPAIRED
        has_withstood = progress.legs_unchanged >= _challenges_needed(state, lane)
        if progress.leg < effort.legs and not (progress.has_trusted_correction and has_withstood):
            _start_next_leg(state, lane, worth)
            return False
    _report(state, lane)
    return True


@inlined
def _start_next_leg(state: BatchState, lane: int, worth: int) -> None:
    """Set up the leg that follows an attempt of this worth."""
    progress, lanes, effort = state.shots.progress[lane], state.lanes, state.effort
    progress.leg, progress.leg_began = progress.leg + 1, state.shots.clock[0]
    was_trusted = worth >= attempts.REPAIRED
    last_guess = min(attempts.LAST_GUESSING_LEG, _first_full_repair(state) - 1)
    tests_guess = worth == attempts.GUESSED and progress.leg <= last_guess
    is_short = progress.has_trusted_correction != 0 or tests_guess
    state.shots.deadlines[lane] = progress.leg_began + _leg_length(state, is_short)

    # Messages that needed a repair get one more leg in which to settle.
    progress.repaired_legs = progress.repaired_legs + 1 if was_trusted else 0
    if worth == attempts.SETTLED or tests_guess or progress.repaired_legs == 2:
        progress.repaired_legs = 0
        lanes.control[kernel.KEEPS_MESSAGES] &= ~lane_flag(lane)
    lanes.control[kernel.USES_MEMORY] |= lane_flag(lane)

    leg = lanes.leg_settings
    leg[kernel.MEMORY, lane] = effort.memory
    leg[kernel.SPREAD, lane] = leg[kernel.TRAP_SPREAD, lane] = min(2 * effort.spread, 2**15 - 1)
    usual_scaling = _CHALLENGE_SCALING if is_short else FRACTION_UNIT
    leg[kernel.SCALING, lane] = effort.scaling or usual_scaling
    # A challenge looks elsewhere: the best flips cost one or two more nats, by turns.
    leg[kernel.BEST_FLIP_PENALTY, lane] = was_trusted * (2 - progress.leg % 2) * NAT // BELIEF_UNIT
    if was_trusted:
        write_lane(state.outcome.flips[progress.shot], lane, lanes.marked)
    if len(state.graph.bit_bursts) and not progress.has_trusted_correction:
        _widen_spread_if_trapped(state, lane)


@inlined
def _widen_spread_if_trapped(state: BatchState, lane: int) -> None:
    """After every second leg that leaves few defects, the next is short, and shakes those loose."""
    progress = state.shots.progress[lane]
    defects = list_violated(state, lane, 0, state.graph.needed)
    progress.trapped_legs = progress.trapped_legs % 2 + 1 if defects <= attempts.FEW_DEFECTS else 0
    if progress.trapped_legs == 2:
        mark_trap(state, lane, defects)
        state.lanes.leg_settings[kernel.TRAP_SPREAD, lane] = _TRAP_MEMORY_SPREAD
        state.shots.deadlines[lane] = progress.leg_began + _leg_length(state, True)


@inlined
def _report(state: BatchState, lane: int) -> None:
    progress, outcome = state.shots.progress[lane], state.outcome
    shot, is_trusted = progress.shot, progress.has_trusted_correction != 0
    outcome.stuck[shot] = not (is_trusted or attempts.is_solved(state, lane))
    outcome.guessed[shot] = not is_trusted
    outcome.sweeps[shot], outcome.gap[shot] = state.shots.clock[0] - progress.began, progress.gap
    weights = state.batch.weights[weights_row(state, lane)]
    outcome.weight[shot] = total_weight(state.graph, state.merging, weights, outcome.flips[shot])
    if progress.legs_unchanged:
        doubt = DOUBTS[min(progress.unsettled_legs, len(DOUBTS) - 1)]
        if progress.legs_unchanged > _MANY_CHALLENGES:
            doubt = min(doubt, _MAX_DOUBT_AFTER_MANY)
    else:
        doubt = _UNCHALLENGED_DOUBT if is_trusted else _GUESS_DOUBT
    outcome.doubt[shot] = doubt
    state.lanes.control[kernel.USES_MEMORY] &= ~lane_flag(lane)


@inlined
def _challenges_needed(state: BatchState, lane: int) -> int:
    """How many challenges in a row must leave the shot's class as it is."""
    progress, most = state.shots.progress[lane], state.effort.solutions - 1
    if progress.gap < attempts.CONTESTED_GAP and state.graph.knows_classes:
        return most
    usual = _CHALLENGES_IF_UNSETTLED if progress.unsettled_legs else 1
    return min(most, max(usual, _MIN_CHALLENGED_EDGES // (len(state.graph.bits) + 1)))


@inlined
def _first_full_repair(state: BatchState) -> int:
    """The first leg whose repair may fill all the room."""
    checks, edges = len(state.graph.starts) - 1, len(state.graph.bits)
    return state.effort.legs * min(_CHEAP_LEG_DEGREE * checks, edges) // max(1, edges)


@inlined
def _leg_length(state: BatchState, is_short: bool) -> int:
    return -(-state.effort.sweeps // _SHORT_LEGS_PER_LONG) if is_short else state.effort.sweeps
