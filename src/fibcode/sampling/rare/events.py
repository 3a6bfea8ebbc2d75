"""Independent faults as a Poisson process, whose rate can be scaled up and thinned down again.

A fault with rate q happens if it has an odd number of events, of which it has -ln(1 - 2q) / 2 on
average. Sets of events are the rows of an array of fault numbers, padded with `none`.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import pdtr

from fibcode.codes.bits import Bits
from fibcode.codes.solver import mod2
from fibcode.jit import jit
from fibcode.noise import below, uniform
from fibcode.noise.base import Problem
from fibcode.noise.gaps import stretch_ends

Sets = NDArray[np.int32]
Rng = np.random.Generator


class Events:
    """Draws and changes sets of a problem's events.

    >>> from fibcode import IsingCode, make_problem
    >>> events = Events(make_problem(IsingCode(4), 0.01))
    >>> errors = events.errors(events.drawn(np.random.default_rng(0), 1, 10_000))
    >>> round(events.mean, 3), round(float(errors.mean()), 3)
    (0.162, 0.01)
    """

    def __init__(self, problem: Problem) -> None:
        flips, rates = problem.faults()
        flips, self._ends = flips[:, rates > 0], stretch_ends(2 * rates[rates > 0]) / 2
        self._columns = flips.indptr.astype(np.int32), flips.indices.astype(np.int32)
        self._shape, self.bits, self.none = problem.code.shape, problem.code.n, len(self._ends)
        self.mean = float(self._ends[-1]) if self.none else 0.0
        """The number of events in a shot of the problem itself."""
        self._checks = mod2(problem.code.check_matrix().astype(np.int32) @ flips).tocsc()
        self._faults = self._checks.tocsr().sorted_indices()
        self._checks.sort_indices()
        self._degrees = np.append(np.diff(self._checks.indptr), 0)
        shares = np.diff(self._ends, prepend=0) / np.maximum(1, self._degrees[:-1])
        self._shares = np.append(0, np.cumsum(shares[self._faults.indices]))

    def drawn(self, rng: Rng, scale: float, count: int) -> Sets:
        """Fresh sets, at `scale` times the problem's own rate."""
        mean = scale * self.mean
        chances = pdtr(np.arange(int(mean + 10 * mean**0.5) + 30), mean)
        sizes = np.searchsorted(chances, uniform(rng, count), "right")
        sets = np.full((count, sizes.max()), self.none, np.int32)
        places = uniform(rng, sizes.sum()) * self.mean
        sets[np.arange(sizes.max()) < sizes[:, None]] = np.searchsorted(self._ends, places, "right")
        return sets

    def thinned(self, rng: Rng, sets: Sets, share: float) -> Sets:
        """Each event is kept with this chance."""
        return np.where(uniform(rng, sets.size).reshape(sets.shape) < share, sets, self.none)

    def shifted(self, rng: Rng, sets: Sets, share: float) -> Sets:
        """Each event, with this chance, goes to one of its checks and then to any fault of that.

        The fault is drawn by its rate over its number of checks, so the move is reversible.
        """
        moves = (uniform(rng, sets.size).reshape(sets.shape) < share) & (self._degrees[sets] > 0)
        old, moved = sets[moves], sets.copy()
        edges = self._checks.indptr[old] + below(rng, self._degrees[old], len(old))
        first, last = (self._faults.indptr[self._checks.indices[edges] + end] for end in (0, 1))
        low, high = self._shares[first], self._shares[last]
        found = np.searchsorted(self._shares, low + uniform(rng, len(old)) * (high - low), "right")
        moved[moves] = self._faults.indices[np.clip(found - 1, first, last - 1)]
        return moved

    def packed(self, sets: Sets) -> Sets:
        """The same sets, with no more padding than they need."""
        return np.sort(sets, axis=1)[:, : (sets != self.none).sum(axis=1).max(initial=0)]

    def errors(self, sets: Sets) -> Bits:
        """What each set flips, as `(sets, *code.shape)`."""
        errors = np.zeros((len(sets), self.bits), np.uint8)
        _flip(np.ascontiguousarray(sets), *self._columns, errors)
        return errors.reshape(len(sets), *self._shape)


@jit
def _flip(sets: Sets, starts: NDArray[np.int32], bits: NDArray[np.int32], errors: Bits) -> None:
    for shot in range(len(sets)):
        for fault in sets[shot]:
            if fault < len(starts) - 1:
                for edge in range(starts[fault], starts[fault + 1]):
                    errors[shot, bits[edge]] ^= 1
