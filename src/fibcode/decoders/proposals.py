"""The choice among the proposed corrections V, H and D (Section III-E, Eq. 6)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.bits import Bits
from fibcode.codes.lattice import Stencil
from fibcode.jit import jit


class Proposals:
    """Up to eight corrections, each made of the bits that some set of probes all suspect."""

    def __init__(self, checks: Stencil, probe_masks: Sequence[int]) -> None:
        self._checks = checks
        self._masks = np.array(probe_masks, np.uint8)

    def apply_best(
        self,
        votes: Bits,
        shots: NDArray[np.intp],
        words: Bits,
        syndromes: Bits,
        defects: NDArray[np.int64],
        slack: int,
    ) -> NDArray[np.bool_]:
        """Update each of `shots` in place with the proposal that leaves it the fewest defects.

        It must leave fewer than `defects + slack`. Returns which shots had such a proposal.
        """
        flips = np.zeros(votes.shape, np.uint8)
        _pack(votes.reshape(-1), self._masks, flips.reshape(-1))
        rows = [a.reshape(len(a), -1) for a in (flips, self._checks(flips), words, syndromes)]
        applied = np.empty(len(shots), np.bool_)
        _apply_best(*rows, shots, defects, len(self._masks), slack, applied)
        return applied


@jit
def _pack(votes: Bits, masks: Bits, flips: Bits) -> None:
    for k in range(len(masks)):
        mask, bit = masks[k], np.uint8(1 << k)
        for i in range(len(votes)):
            flips[i] |= bit if np.uint8(votes[i] & mask) == mask else np.uint8(0)


@jit
def _apply_best(
    flips: Bits,
    changes: Bits,
    words: Bits,
    syndromes: Bits,
    shots: NDArray[np.intp],
    defects: NDArray[np.int64],
    proposals: int,
    slack: int,
    applied: NDArray[np.bool_],
) -> None:
    for row in range(len(shots)):
        shot = np.uint64(shots[row])
        best, fewest = np.uint8(0), defects[shot] + slack
        for k in range(proposals):
            bit, left = np.uint8(1 << k), np.uint32(0)
            for i in range(flips.shape[1]):
                changed = np.uint8(changes[row, i] & bit) != 0
                left = np.uint32(left + np.uint8(syndromes[shot, i] ^ changed))
            if left < fewest:
                best, fewest = bit, np.int64(left)
        applied[row] = best != 0
        if best:
            defects[shot] = fewest
            for i in range(flips.shape[1]):
                words[shot, i] ^= np.uint8(flips[row, i] & best) != 0
            for i in range(flips.shape[1]):
                syndromes[shot, i] ^= np.uint8(changes[row, i] & best) != 0
