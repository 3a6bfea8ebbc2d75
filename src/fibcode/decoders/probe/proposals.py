"""The choice among the proposed corrections V, H and D (Section III-E, Eq. 6)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.bits import Bits
from fibcode.codes.lattice import Stencil
from fibcode.jit import jit


class Pending(NamedTuple):
    """The shots of a block that are still being decoded, one to a row."""

    shots: NDArray[np.intp]
    """Their places in the block, in increasing order."""
    syndromes: Bits
    """The defects that are left."""
    preimages: Bits

    def rows(self, rows: NDArray[np.intp]) -> "Pending":
        return Pending._make(field.take(rows, 0) for field in self)


class Progress(NamedTuple):
    """How far each shot of a block has come."""

    corrections: Bits
    defects: NDArray[np.int64]
    iterations: NDArray[np.int64]


class Proposals:
    """Up to eight corrections, each made of the bits that some set of probes all suspect."""

    def __init__(self, checks: Stencil, probe_masks: Sequence[int]) -> None:
        self._checks = checks
        self._masks = np.array(probe_masks, np.uint8)

    def apply_best(self, votes: Bits, pending: Pending, progress: Progress, slack: int) -> Pending:
        """Add to each shot's `progress` the proposal that leaves it the fewest defects.

        It must leave fewer than `defects + slack`. Returns the shots that had such a proposal, and
        still have defects. The bookkeeping is compiled too, because each NumPy call would give up
        the interpreter's lock, and threads would then queue to get it back.
        """
        flips = np.empty(votes.shape, np.uint8)
        _pack(votes.reshape(-1), self._masks, flips.reshape(-1))
        after = Pending(*map(np.empty_like, pending))
        count = _apply_best(
            *_flattened(flips, self._checks(flips)),
            _flattened(*pending),
            _flattened(*progress),
            _flattened(*after),
            len(self._masks),
            slack,
        )
        return Pending._make(field[:count] for field in after)


def _flattened(*arrays: NDArray) -> tuple[NDArray, ...]:
    return tuple(array.reshape(len(array), -1) if array.ndim > 1 else array for array in arrays)


@jit
def _pack(votes: Bits, masks: Bits, flips: Bits) -> None:
    flips[:] = 0
    for k in range(len(masks)):
        mask, bit = masks[k], np.uint8(1 << k)
        for i in range(len(votes)):
            flips[i] |= bit if np.uint8(votes[i] & mask) == mask else np.uint8(0)


@jit
def _apply_best(
    flips: Bits,
    changes: Bits,
    pending: tuple[NDArray, ...],
    progress: tuple[NDArray, ...],
    after: tuple[NDArray, ...],
    proposals: int,
    slack: int,
) -> int:
    shots, syndromes, preimages = pending
    corrections, defects, iterations = progress
    next_shots, next_syndromes, next_preimages = after
    count, sites = 0, flips.shape[1]
    for row in range(len(shots)):
        shot = np.uint64(shots[row])
        iterations[shot] += 1
        best, fewest = np.uint8(0), defects[shot] + slack
        for k in range(proposals):
            bit, left = np.uint8(1 << k), np.uint32(0)
            for i in range(sites):
                changed = np.uint8(changes[row, i] & bit) != 0
                left = np.uint32(left + np.uint8(syndromes[row, i] ^ changed))
            if left < fewest:
                best, fewest = bit, np.int64(left)
        if not best:
            continue
        defects[shot] = fewest
        for i in range(sites):
            corrections[shot, i] ^= np.uint8(flips[row, i] & best) != 0
        if fewest:
            kept = np.uint64(count)
            next_shots[kept] = shots[row]
            for i in range(sites):
                changed = np.uint8(changes[row, i] & best) != 0
                next_syndromes[kept, i] = syndromes[row, i] ^ changed
            for i in range(sites):
                flipped = np.uint8(flips[row, i] & best) != 0
                next_preimages[kept, i] = preimages[row, i] ^ flipped
            count += 1
    return count
