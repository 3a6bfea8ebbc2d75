"""Linear systems over GF(2) that are sparse and nearly triangular, as a lattice's checks are."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fibcode.codes.bits import Bits
from fibcode.codes.lattice import sparse_positions
from fibcode.codes.packed import Words, ones, packed, reduce_packed, unpacked
from fibcode.errors import InputError
from fibcode.jit import jit

MAX_DENSE = 2**27
"""The most entries in the dense system that is left. At this limit it takes seconds."""

Indices = NDArray[np.int64]


class Solver:
    """Solves `matrix @ x = b`, for many `b`.

    Most rows fix their last unknown from earlier ones. On a lattice that leaves only the rows that
    wrap round an edge, and as few free unknowns, which dense elimination then relates.

    >>> solver = Solver(sparse.csr_matrix([[1, 1, 0], [0, 1, 1], [1, 0, 1]]))
    >>> solver.nullity, solver.solve(np.array([[1, 0, 1]], np.uint8)).tolist()
    (1, [[0, 1, 1]])
    """

    def __init__(self, matrix: sparse.csr_matrix) -> None:
        self.matrix = matrix = mod2(matrix)
        starts, columns = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)
        filled = np.flatnonzero(np.diff(starts))
        fixed, first = np.unique(columns[starts[filled + 1] - 1], return_index=True)
        self._triangle = starts, columns, filled[first]
        self._left = np.setdiff1d(np.arange(matrix.shape[0]), filled[first])
        # Last first, so that the unknowns which stay free are the earliest.
        free = np.setdiff1d(np.arange(matrix.shape[1]), fixed)[::-1].copy()
        rows = len(self._left)
        if rows * (rows + len(free)) > MAX_DENSE:
            raise InputError(
                f"solving these checks needs a dense system of {rows:,} by {len(free):,}, which "
                "is above the limit; use a smaller lattice, or a check of shorter reach"
            )
        dense = _in_terms_of(*self._triangle, self._left, free, matrix.shape[1])
        both = np.hstack([packed(dense), packed(np.eye(rows, dtype=np.uint8))])
        pivots = reduce_packed(both, len(free))
        self._pivots = free[pivots]
        self._inverse = both[: len(pivots), -(-len(free) // 64) :].copy()
        self.information = np.setdiff1d(free, self._pivots)
        """The unknowns that may be chosen at will."""
        self.nullity = len(self.information)

    def solve(self, b: Bits, chosen: Bits | None = None) -> Bits:
        """For each row of `b`, the solution with these values of `information`, if there is any."""
        b = np.ascontiguousarray(b)
        x = np.zeros((len(b), self.matrix.shape[1]), np.uint8)
        if chosen is not None:
            x[:, self.information] = chosen
        _substitute(*self._triangle, b, x)
        if len(self._pivots):
            wrong = b[:, self._left] ^ times(self.matrix[self._left], x)
            x[:, self._pivots] = _parities(packed(wrong), self._inverse)
            _substitute(*self._triangle, b, x)
        return x

    def kernel(self, chosen: Bits) -> Bits:
        """The solutions for `b = 0` with these values of `information`."""
        return self.solve(np.zeros((len(chosen), self.matrix.shape[0]), np.uint8), chosen)


def mod2(matrix: sparse.spmatrix) -> sparse.csr_matrix:
    """A copy of a matrix of whole numbers over GF(2), with sorted columns and no stored zeros."""
    copy = sparse.csr_matrix(matrix, dtype=np.int64, copy=True)
    copy.sum_duplicates()
    copy.data &= 1
    copy.eliminate_zeros()
    return copy.astype(np.uint8)


def times(matrix: sparse.csr_matrix, vectors: Bits) -> Bits:
    """`matrix @ vector` over GF(2), for each row of `vectors`."""
    return np.ascontiguousarray((matrix @ vectors.T).T) & np.uint8(1)


def components(checks: sparse.csr_matrix) -> NDArray[np.int32]:
    """A label for each bit, which is the same for two bits if a path of checks joins them."""
    from scipy.sparse.csgraph import connected_components

    rows, bits = checks.shape
    starts = np.pad(checks.indptr, (bits, 0))
    graph = sparse.csr_matrix((checks.data, checks.indices, starts), (bits + rows,) * 2)
    return connected_components(graph, directed=False)[1][:bits]


def sums_by_column(matrix: sparse.csc_matrix, words: Words) -> Words:
    """For each column, the exclusive or of the words of its rows."""
    sums = np.bitwise_xor.accumulate(np.append(np.uint64(0), words[matrix.indices]))
    return sums[matrix.indptr[1:]] ^ sums[matrix.indptr[:-1]]


def sum_of_columns(matrix: sparse.csc_matrix, vectors: Bits) -> Bits:
    """As `times`, but quicker if `vectors` have few ones."""
    sums = np.zeros((len(vectors), matrix.shape[0]), np.uint8)
    columns = (np.asarray(one, np.int32) for one in (matrix.indptr, matrix.indices))
    _add_columns(
        *columns,
        sparse_positions(np.require(vectors, np.uint8, ["C", "W"]).view(np.bool_).ravel()),
        sums,
    )
    return sums


@jit
def _add_columns(
    starts: NDArray[np.int32], rows: NDArray[np.int32], ones: Indices, sums: Bits
) -> None:
    shot, width = 0, len(starts) - 1
    for place in ones:
        while place >= (shot + 1) * width:
            shot += 1
        column = place - shot * width
        for edge in range(starts[column], starts[column + 1]):
            sums[shot, rows[edge]] ^= 1


def _in_terms_of(
    starts: Indices, columns: Indices, triangle: Indices, left: Indices, free: Indices, width: int
) -> Bits:
    """The rows that are left, with the triangle's unknowns substituted away."""
    words = _eliminate(starts, columns, triangle, left, free, width)
    return unpacked(words, len(left)).T


@jit
def _eliminate(
    starts: Indices, columns: Indices, triangle: Indices, left: Indices, free: Indices, width: int
) -> Words:
    found = np.empty((len(free), (len(left) + 63) // 64), np.uint64)
    for word in range(found.shape[1]):
        holds = np.zeros(width, np.uint64)  # 64 rows at once, one in each bit
        for bit, row in enumerate(left[64 * word : 64 * word + 64]):
            for edge in range(starts[row], starts[row + 1]):
                holds[columns[edge]] ^= np.uint64(1) << np.uint64(bit)
        for row in triangle[::-1]:
            last = holds[columns[starts[row + 1] - 1]]
            for edge in range(starts[row], starts[row + 1]):
                holds[columns[edge]] ^= last
        for i, column in enumerate(free):
            found[i, word] = holds[column]
    return found


@jit
def _substitute(starts: Indices, columns: Indices, triangle: Indices, b: Bits, x: Bits) -> None:
    for shot in range(len(x)):
        for row in triangle:
            value, last = b[shot, row], starts[row + 1] - 1
            for edge in range(starts[row], last):
                value ^= x[shot, columns[edge]]
            x[shot, columns[last]] = value


@jit
def _parities(vectors: Words, rows: Words) -> Bits:
    found = np.empty((len(vectors), len(rows)), np.uint8)
    for shot in range(len(vectors)):
        for row in range(len(rows)):
            total = np.uint64(0)
            for word in range(rows.shape[1]):
                total ^= vectors[shot, word] & rows[row, word]
            found[shot, row] = ones(total) & 1
    return found
