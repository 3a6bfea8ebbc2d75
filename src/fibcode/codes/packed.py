"""Bits packed 64 to a word, for elimination and for weighing many candidate errors."""

from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from fibcode.codes.bits import Bits
from fibcode.jit import jit

Words = NDArray[np.uint64]


def packed(bits: Bits) -> Words:
    """The last axis as words, lowest bit first, padded with zeros.

    >>> packed(np.array([1, 0, 1], np.uint8)).tolist()
    [5]
    """
    octets = np.packbits(bits, axis=-1, bitorder="little")
    words = np.zeros((*octets.shape[:-1], -(-octets.shape[-1] // 8)), "<u8")
    words.view(np.uint8)[..., : octets.shape[-1]] = octets
    return words


@intrinsic
def ones(_typing: Any, word: Any) -> Any:
    """The number of ones in a word. For compiled code only, where it is one instruction."""
    return types.int64(types.uint64), lambda _context, builder, _type, given: builder.ctpop(*given)


@intrinsic
def highest(_typing: Any, word: Any) -> Any:
    """The place of the highest one in a word that is not 0. For compiled code only."""

    def emit(_context: Any, builder: Any, _type: Any, given: Any) -> Any:
        return builder.xor(builder.ctlz(*given, cgutils.true_bit), given[0].type(63))

    return types.int64(types.uint64), emit


def random_words(count: int) -> Words:
    """Always the same ones. The sum of some stands for that set, but for a chance of 2^-64."""
    return np.random.PCG64(0).random_raw(count)


def unpacked(words: Words, count: int) -> Bits:
    """The inverse of `packed`, for `count` bits."""
    return np.unpackbits(words.view(np.uint8), axis=-1, count=count, bitorder="little")


def row_reduce(rows: Bits) -> tuple[Bits, list[int]]:
    """The reduced row echelon form of a matrix over GF(2), and its pivot columns.

    >>> reduced, pivots = row_reduce(np.array([[0, 1, 1], [1, 1, 0], [1, 0, 1]], np.uint8))
    >>> reduced.tolist(), pivots
    ([[1, 0, 1], [0, 1, 1], [0, 0, 0]], [0, 1])
    """
    pivots = reduce_packed(words := packed(rows), rows.shape[1])
    return unpacked(words, rows.shape[1]), pivots.tolist()


def rank(rows: Bits) -> int:
    """The rank of a matrix over GF(2)."""
    return len(reduce_packed(packed(rows), rows.shape[1]))


@jit
def reduce_packed(rows: Words, columns: int) -> NDArray[np.int64]:
    """Bring the first `columns` to reduced row echelon form in place, and return the pivots."""
    pivots, top = np.empty(len(rows), np.int64), 0
    for column in range(columns):
        word, bit = column // 64, np.uint64(1) << np.uint64(column % 64)
        found = top
        while found < len(rows) and not rows[found, word] & bit:
            found += 1
        if found == len(rows):
            continue
        pivot = rows[found].copy()
        for i in range(len(pivot)):
            rows[found, i], rows[top, i] = rows[top, i], pivot[i]
        for row in range(len(rows)):
            if row != top and rows[row, word] & bit:
                for i in range(len(pivot)):
                    rows[row, i] ^= pivot[i]
        pivots[top] = column
        top += 1
    return pivots[:top]
