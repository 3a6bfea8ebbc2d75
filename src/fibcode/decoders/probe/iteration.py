"""The loop of Section III-E: apply the best of the probes' proposals, until no defect is left."""

from collections.abc import Iterator
from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from fibcode.codes.base import Code
from fibcode.codes.bits import Bits
from fibcode.codes.lattice import weights as count_ones
from fibcode.decoders.base import Decoder, Result, check_choice
from fibcode.decoders.pairing.engine import Engine
from fibcode.decoders.probe.proposals import Pending, Progress, Proposals

Stop = Literal["stall", "rise"]


class IterativeDecoder(Decoder):
    """The loop of Section III-E. A subclass supplies the `engine` that probes the bits."""

    engine: Engine

    def __init__(self, code: Code, masks: list[int], stop: Stop = "rise", threads: int = 1) -> None:
        super().__init__(code, threads)
        check_choice("stop", stop, get_args(Stop))
        self._stop = stop
        self._proposals = Proposals(code.checks, masks)

    def decode_block(self, syndromes: Bits, preimages: Bits) -> Result:
        *_, (corrections, defects, iterations) = self._iterate(syndromes, preimages)
        return Result(corrections, defects > 0, iterations)

    def trace(self, syndrome: ArrayLike) -> Bits:
        """The correction so far after each iteration on one syndrome, `(iterations, y, x)`."""
        syndromes = self._one_syndrome(syndrome)
        steps = self._iterate(syndromes, self.code.preimage(syndromes))
        return np.array([step.corrections[0].copy() for step in steps])[1:]

    def _iterate(self, syndromes: Bits, preimages: Bits) -> Iterator[Progress]:
        """One `Progress`, updated in place: at the start, and after each iteration."""
        shots, rise = len(syndromes), self._stop == "rise"
        progress = Progress(
            np.zeros(preimages.shape, np.uint8), count_ones(syndromes), np.zeros(shots, np.int64)
        )
        pending = Pending(np.arange(shots), syndromes, preimages)
        pending = pending.rows(np.flatnonzero(progress.defects))
        seen: set[tuple[int, bytes]] = set()
        yield progress
        while len(pending.shots):
            votes = self.engine.votes(pending.syndromes, pending.preimages)
            after = self._proposals.apply_best(votes, pending, progress, slack=int(rise))
            pending = _without_repeats(pending, after, seen) if rise else after
            yield progress


def _without_repeats(before: Pending, after: Pending, seen: set[tuple[int, bytes]]) -> Pending:
    """`after`, less the shots that are back at an earlier syndrome. Adds to those `seen`."""
    earlier = before.syndromes[np.searchsorted(before.shots, after.shots)]
    new = np.ones(len(earlier), np.bool_)
    # Defects never get more, so only a step that leaves as many can be part of a cycle.
    for row in np.flatnonzero(count_ones(earlier) == count_ones(after.syndromes)):
        shot = int(after.shots[row])
        seen.add((shot, earlier[row].tobytes()))
        new[row] = (shot, after.syndromes[row].tobytes()) not in seen
    return after.rows(np.flatnonzero(new))
