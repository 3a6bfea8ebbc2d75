"""The arguments of the compiled code that runs a batch."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.bits import Bits
from fibcode.decoders.belief.clusters import Clusters
from fibcode.decoders.belief.graph import Graph, Numbers
from fibcode.decoders.belief.kernel import Flags, Lanes
from fibcode.decoders.belief.merging import Merging
from fibcode.decoders.belief.odds import Weights

ONE = 2**14
"""The unit of a schedule's fractions."""


class Schedule(NamedTuple):
    """How hard to try. `BeliefDecoder` explains each."""

    sweeps: int
    legs: int
    solutions: int
    scaling: int
    memory: int
    spread: int
    room: int


class Batch(NamedTuple):
    syndromes: Bits
    weights: Weights
    """A row for all shots, or one for each."""
    any_prior_above_half: bool


class Outcome(NamedTuple):
    """A row for each shot."""

    flips: Bits
    stuck: NDArray[np.bool_]
    """Whether the flips leave a needed check unsatisfied."""
    guessed: NDArray[np.bool_]
    """Whether no attempt could be trusted, so that the flips are only the best guess."""
    sweeps: Numbers
    weight: Numbers
    gap: Numbers
    """How much heavier the lightest correction is that was seen and is not equivalent."""
    doubt: Numbers
    """The odds, in ten-thousandths, that the right correction was never seen."""


PROGRESS = np.dtype(
    [
        ("shot", np.int64),
        ("began", np.int64),  # the turn at which it was taken
        ("leg", np.int64),
        ("leg_began", np.int64),
        ("unsettled", np.int64),  # how many of its legs were
        ("has_best", np.int64),  # whether any attempt was kept, though it may leave defects
        ("is_credible", np.int64),  # whether any attempt settled, or needed only a small patch
        ("patched", np.int64),  # how many legs in a row were so patched
        ("quiet", np.int64),  # how many legs since then, or since the best last changed class
        ("trapped", np.int64),  # how many legs in a row nearly settled, if there are bursts
        ("due", np.int64),  # the next leg whose patch may fill all the room
        ("gap", np.int64),
    ]
)
"""How far the shot in a lane has come."""


class Shots(NamedTuple):
    """The shots in the lanes."""

    progress: NDArray[np.void]
    deadlines: Numbers
    """The turn at which each lane's leg ends."""
    violated: Bits
    """For each lane, the checks that its best attempt leaves unsatisfied."""
    busy: Flags
    """One word: the lanes that hold a shot."""
    clock: Numbers
    """One number: the turns so far."""
    waiting: Numbers
    """One number: the first shot that no lane has taken."""


class Run(NamedTuple):
    """All that a batch needs."""

    graph: Graph
    schedule: Schedule
    batch: Batch
    outcome: Outcome
    lanes: Lanes
    shots: Shots
    attempt: Bits
    """The flips with which a leg ended."""
    left: Numbers
    """Room for a list of the checks that those leave unsatisfied."""
    clusters: Clusters
    merging: Merging
