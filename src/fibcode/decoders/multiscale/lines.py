"""Which whole rows and columns were flipped, under spanning noise (Section IV-B).

A set of lines is an array of bits, one for each row and then one for each column.
"""

from collections import Counter
from itertools import product

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.bits import Bits
from fibcode.codes.lattice import Stencil
from fibcode.codes.polynomial import PolynomialCode
from fibcode.codes.solver import Solver
from fibcode.decoders.multiscale.light import Check
from fibcode.errors import InputError
from fibcode.jit import jit

_MAX_LINE_LEVEL = 32
"""A line's level runs from -32, surely flipped, to 32."""

_PRIOR, _MEAN_VOTE = 8, 16
"""What a level owes to flips being rare, and the mean size that its votes are scaled to."""

_SWEEPS = 24

_MAX_CODEWORD_SETS = 8
"""So many independent sets of lines with no defects are tried, in all their sums."""


class Lines:
    def __init__(self, code: PolynomialCode, checks: list[Check]) -> None:
        self._rows, columns = code.shape
        families = [
            one for one in checks if max(len(_lines_met_oddly(one, axis)) for axis in (0, 1)) <= 4
        ]
        if not families:
            raise InputError(f"under spanning noise, {code!r} has too wide a check; use 'belief'")
        self._stencils = [Stencil(code.shape, check) for check in families]

        # A check feels a line that it meets an odd number of times. A spare line, which is never
        # flipped, pads each list to four.
        count = self._rows + columns
        self._felt = np.full((len(families), count, 4), count)
        for felt, check in zip(self._felt, families, strict=True):
            for axis, (start, period) in enumerate([(0, self._rows), (self._rows, columns)]):
                odd = _lines_met_oddly(check, axis)
                lines = start + np.add.outer(np.arange(period), np.array(odd, int)) % period
                felt[start : start + period, : len(odd)] = lines

        # The sets of lines that make a codeword. Their checks repeat one row and one column.
        border = np.r_[:columns, columns * np.arange(self._rows)]
        checks_there = code.check_matrix()[border]
        single = np.eye(count, dtype=np.uint8)[:, None]
        solver = Solver(np.hstack([checks_there @ self.drawn(x).reshape(-1, 1) for x in single]))
        free = min(solver.nullity, _MAX_CODEWORD_SETS)
        choices = np.array(list(product((0, 1), repeat=free)), np.uint8)
        codeword_sets = solver.kernel(np.pad(choices, [(0, 0), (0, solver.nullity - free)]))
        self._codeword_sets = np.unique(codeword_sets, axis=0)

    def drawn(self, lines: Bits) -> Bits:
        """The bits that each set of lines flips."""
        return lines[:, : self._rows, None] ^ lines[:, None, self._rows :]

    def guess(self, words: Bits) -> Bits:
        """The lines that best explain the checks of every scale, by belief propagation."""
        return _propagate(np.stack([check(words) for check in self._stencils], 1), self._felt)

    def refit(self, lines: Bits, flips: Bits) -> tuple[Bits, NDArray[np.int64]]:
        """Recast errors, each some `lines` and single `flips`, as fewer events with that syndrome.

        Updates `flips`, and returns the new lines and the number of events.
        """
        lines = lines.copy()
        rows, columns = np.split(lines, [self._rows], axis=1)
        while _absorb_into_lines(rows, flips) | _absorb_into_lines(
            columns, flips.transpose(0, 2, 1)
        ):
            pass
        options = lines[:, None] ^ self._codeword_sets
        lines = options[np.arange(len(lines)), options.sum(2).argmin(1)]
        return lines, lines.sum(1, np.int64) + flips.sum((1, 2), np.int64)


def _lines_met_oddly(check: Check, axis: int) -> list[int]:
    return [at for at, met in Counter(site[axis] for site in check).items() if met % 2]


def _absorb_into_lines(lines: Bits, flips: Bits) -> bool:
    """Flip each row of `flips` as a whole, and its line with it, where that saves events."""
    saves = 2 * (flips.sum(2) + lines) > flips.shape[2] + 1
    lines ^= saves
    flips[saves] ^= 1
    return bool(saves.any())


@jit
def _propagate(defects: Bits, felt: NDArray[np.int64]) -> Bits:
    """`defects[shot, family]` are the checks' values, and `felt[family]` the lines that they feel.

    The check at (y, x) feels the rows `felt[family, y]` and the columns `felt[family, rows + x]`.
    """
    shots, families, rows, columns = defects.shape
    count = rows + columns
    guesses = np.empty((shots, count), np.uint8)
    levels, votes = np.empty(count + 1, np.int64), np.empty(count + 1, np.int64)
    for shot in range(shots):
        levels[:] = _PRIOR
        levels[count] = _MAX_LINE_LEVEL
        for _ in range(_SWEEPS):
            votes[:] = 0
            for family in range(families):
                _add_votes(defects[shot, family], felt[family], levels, votes)
            for start, stop in (0, rows), (rows, count):
                total = 1
                for i in range(start, stop):
                    total += abs(votes[i])
                gain = _MEAN_VOTE * (stop - start) / total
                for i in range(start, stop):
                    # Without half of its last level, a line would swing with its neighbours.
                    belief = _PRIOR + int(gain * votes[i]) + int(levels[i] / 2)
                    levels[i] = min(max(belief, -_MAX_LINE_LEVEL), _MAX_LINE_LEVEL)
        for i in range(count):
            guesses[shot, i] = levels[i] < 0
    return guesses


@jit
def _add_votes(
    defects: Bits, felt: NDArray[np.int64], levels: NDArray[np.int64], votes: NDArray[np.int64]
) -> None:
    """Each check of a family votes on a line with its sign times its other lines' levels."""
    rows, columns = defects.shape
    parity, evidence = np.empty(len(felt), np.int32), np.zeros(len(felt), np.int32)
    for i in range(len(felt)):
        a, b, c, d = felt[i]
        parity[i] = int(levels[a] * levels[b] * levels[c] * levels[d] / 2**8)  # fits 32-bit sums
    for y in range(rows):
        total, of_rows = np.int32(0), parity[y]
        for x in range(columns):
            sign = 1 - 2 * defects[y, x]
            total = np.int32(total + sign * parity[rows + x])
            evidence[rows + x] += sign * of_rows
        evidence[y] = total
    for i in range(len(felt)):
        a, b, c, d = felt[i]
        first, second = evidence[i] * levels[a] * levels[b], evidence[i] * levels[c] * levels[d]
        votes[a] += second * levels[b]
        votes[b] += second * levels[a]
        votes[c] += first * levels[d]
        votes[d] += first * levels[c]
