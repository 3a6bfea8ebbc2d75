"""Uses an attempt, which is the flips that a leg ends with: repairs it, and merges it in.

The constants are empirical. docs/belief.md names the problems on which the decoder was tuned.
"""

import numpy as np

from fibcode.decoders.belief.clusters import repair
from fibcode.decoders.belief.merging import NO_GAP, keep_first, merge
from fibcode.decoders.belief.odds import NAT
from fibcode.decoders.belief.state import BatchState, list_violated, read_lane, weights_row
from fibcode.jit import inlined, spliced

FAILED, GUESSED, REPAIRED, SETTLED = range(4)
"""What an attempt is worth. The last two are trusted."""

CONTESTED_GAP = 10 * NAT
"""A shot with a smaller gap than this is in doubt."""

LAST_GUESSING_LEG = 12
"""Up to this leg, a guess is followed by a short leg from a fresh start, which may confirm it."""

FEW_DEFECTS = 64
"""An attempt with no more defects than this is worth repairing."""

_VERY_FEW_DEFECTS = 8
"""The limit instead, for an untrusted shot past its guessing legs that is not due a full repair."""

_CHECKS_PER_DEFECT = 32
"""A large graph allows more: a defect on one check in so many. That was set for Yoshida's code
at L = 16, whose legs leave many small traps near its threshold."""

_BASE_ROOM, _ROOM_PER_DEFECT, _MAX_SMALL_ROOM = 64, 8, 2**12
"""The most checks in a cluster of a repair that is not a full one."""

_TRUSTED_EXTRA_FLIPS = 2
"""A repair is trusted if it flips at most so many more bits than it clears defects."""

_EDGE_UPDATES_PER_ELIMINATION_WORD = 3
"""How many edges a lane updates in about the time that a repair takes over one word."""


@spliced
def use_attempt(state: BatchState, lane: int, is_settled: bool) -> int:
    """Repair an attempt that is near a correction, and merge it in. Returns what it is worth."""
    progress, needed, legs = state.shots.progress[lane], state.graph.needed, state.effort.legs
    defects = 0 if is_settled else list_violated(state, lane, 0, needed)
    was_solved, is_trusted = is_solved(state, lane), progress.has_trusted_correction != 0
    is_full_repair = not is_trusted and progress.leg >= min(progress.next_full_repair, legs)
    is_last_chance = not was_solved and progress.leg == legs
    is_lenient = is_trusted or is_full_repair or progress.leg < LAST_GUESSING_LEG
    limit = max(FEW_DEFECTS if is_lenient else _VERY_FEW_DEFECTS, needed // _CHECKS_PER_DEFECT)
    if defects > limit and not is_last_chance:
        return FAILED

    read_lane(state.lanes.flips, lane, state.attempt)
    worth = SETTLED if is_settled else FAILED
    if defects:
        worth = _repair_needed_checks(state, lane, defects, is_full_repair)
    if worth >= REPAIRED and progress.gap < CONTESTED_GAP:
        _repair_advisory_checks(state, lane)
    is_confirmed = _merge_into_best(state, lane) and was_solved
    if worth == GUESSED and is_confirmed and (is_full_repair or progress.leg <= LAST_GUESSING_LEG):
        return REPAIRED
    return worth


@inlined
def is_solved(state: BatchState, lane: int) -> bool:
    """Whether the shot's best attempt satisfies every needed check."""
    violated, found = state.shots.violated[lane], np.uint8(0)
    for check in range(state.graph.needed):
        found |= violated[check]
    return state.shots.progress[lane].has_best != 0 and not found


@spliced
def _repair_needed_checks(state: BatchState, lane: int, defects: int, is_full: bool) -> int:
    """Clear the defects in `check_list`, and return what the attempt is then worth."""
    progress, effort = state.shots.progress[lane], state.effort
    room = effort.room if is_full else _small_room(state, defects)
    flips, words = _repair(state, lane, defects, room)
    if is_full:  # the legs get about as much time as the repairs
        edge_updates = _EDGE_UPDATES_PER_ELIMINATION_WORD * words
        updates_per_leg = effort.sweeps * len(state.graph.bits) + 1
        progress.next_full_repair = progress.leg + 1 + edge_updates // updates_per_leg
    if flips < 0:
        return FAILED
    return REPAIRED if flips <= defects + _TRUSTED_EXTRA_FLIPS else GUESSED


@spliced
def _repair_advisory_checks(state: BatchState, lane: int) -> None:
    """Clear those too, since they weigh in when two corrections are compared."""
    defects = list_violated(state, lane, state.graph.needed, len(state.lanes.violated))
    if defects:
        _repair(state, lane, defects, _small_room(state, defects))


@inlined
def _small_room(state: BatchState, defects: int) -> int:
    return min(state.effort.room, _BASE_ROOM + _ROOM_PER_DEFECT * defects, _MAX_SMALL_ROOM)


@spliced
def _repair(state: BatchState, lane: int, defects: int, room: int) -> tuple[int, int]:
    weights, beliefs = state.batch.weights[weights_row(state, lane)], state.lanes.beliefs[:, lane]
    checks = state.check_list[:defects]
    return repair(state.graph, state.clusters, checks, weights, beliefs, state.attempt, room)


@spliced
def _merge_into_best(state: BatchState, lane: int) -> bool:
    """Keep the attempt's better parts. Returns whether it agrees with an earlier best."""
    graph, progress, violated = state.graph, state.shots.progress[lane], state.shots.violated[lane]
    best = state.outcome.flips[progress.shot]
    if not progress.has_best:
        syndrome = state.batch.syndromes[progress.shot]
        keep_first(graph, state.merging, syndrome, state.attempt, best, violated)
        progress.has_best = True
        return False
    weights = state.batch.weights[weights_row(state, lane)]
    gap, has_changed = merge(graph, state.merging, weights, state.attempt, best, violated)
    if has_changed:
        progress.gap, progress.legs_unchanged = gap, 0
    else:
        progress.gap = min(progress.gap, gap)
    return gap == NO_GAP and not has_changed
