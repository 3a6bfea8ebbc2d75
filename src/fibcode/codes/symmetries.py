"""Tells the syndromes that no error can cause, for a check matrix too large to eliminate."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fibcode.codes.bits import Bits
from fibcode.codes.solver import Solver, mod2, times
from fibcode.errors import InputError


class Symmetries:
    """The sets of checks whose sum is zero whatever the error.

    Such a set holds both checks of a bit that has two, or neither, and not that of a bit which has
    one. So checks are merged into groups, and most drop out. Elimination sees to what is left.

    >>> ring = sparse.csr_matrix([[1, 1, 0], [0, 1, 1], [1, 0, 1], [0, 0, 0]])
    >>> Symmetries(ring).violated(np.array([[1, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0, 1]], np.uint8))
    array([False,  True,  True])

    Args:
        checks: A row for each check, and a column for each bit.
        among: Picks the rows to consider.
    """

    def __init__(self, checks: sparse.spmatrix, among: Any = slice(None)) -> None:
        groups = sparse.identity(checks.shape[0], np.uint8, "csr")[among]
        merged = checks.tocsc()[among]
        while (step := _merging(merged)).shape[0] < step.shape[1]:
            groups, merged = step @ groups, mod2(step @ merged).tocsc()
        self._groups, self._is_untouched = groups, merged.getnnz(axis=1) == 0
        self._solver = None
        if merged.nnz:
            with suppress(InputError):  # too large, so only the untouched groups are tested
                self._solver = Solver(merged[:, merged.getnnz(axis=0) > 0].tocsr())

    def violated(self, syndromes: Bits) -> NDArray[np.bool_]:
        """Which of some flat syndromes no error can cause."""
        if not self._groups.shape[0]:
            return np.zeros(len(syndromes), np.bool_)
        sums = times(self._groups, syndromes)
        if self._solver is None:
            return np.asarray(sums[:, self._is_untouched].any(axis=1))
        caused = times(self._solver.matrix, self._solver.solve(sums))
        return np.asarray((caused != sums).any(axis=1))


def _merging(checks: sparse.csc_matrix) -> sparse.csr_matrix:
    """A row for each group of the checks that bits join in pairs, unless a bit has one alone."""
    count, degrees = checks.shape[0], np.diff(checks.indptr)
    light = np.flatnonzero((degrees == 1) | (degrees == 2))
    first, last = checks.indices[checks.indptr[light]], checks.indices[checks.indptr[light + 1] - 1]
    last[degrees[light] == 1] = count  # the boundary
    edges = sparse.coo_matrix((np.ones(len(light)), (first, last)), (count + 1,) * 2)
    labels = connected_components(edges, directed=False)[1]
    kept = np.flatnonzero(labels[:count] != labels[count])
    names, rows = np.unique(labels[kept], return_inverse=True)
    return sparse.csr_matrix((np.ones(len(kept), np.uint8), (rows, kept)), (len(names), count))
