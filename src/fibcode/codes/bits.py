"""Arrays of bits: `uint8`, indexed `[..., y, x]`, with row 0 at the bottom."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fibcode.errors import InputError

Bits = NDArray[np.uint8]
Site = tuple[int, int]
"""A face of the lattice, or an offset between two, as `(y, x)`."""


def as_bits(values: ArrayLike, shape: tuple[int, ...], what: str) -> Bits:
    """`values` as a contiguous, writable array that ends in `shape`, copied only if need be."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{what} is ragged; its shape must end in {shape}") from None
    if array.shape[-len(shape) :] != shape:
        hint = " (is it transposed?)" if array.shape[-len(shape) :] == shape[::-1] else ""
        raise InputError(f"{what} has shape {array.shape}, which must end in {shape}{hint}")
    if array.dtype.kind not in "buif":
        raise InputError(f"{what} must hold the numbers 0 and 1, not values of type {array.dtype}")
    if array.dtype != np.uint8 or array.max(initial=0) > 1:
        wrong = (array != 0) & (array != 1)
        if wrong.any():
            index = tuple(map(int, np.unravel_index(wrong.argmax(), array.shape)))
            raise InputError(f"{what} must hold only 0 and 1, but has {array[index]} at {index}")
    return np.require(array, np.uint8, ["C", "W"])


def rank(rows: Bits) -> int:
    """The rank of a matrix over GF(2)."""
    pivots: dict[int, int] = {}
    for packed in np.packbits(rows, axis=1):
        row = int.from_bytes(packed.tobytes())
        while row.bit_length() in pivots:
            row ^= pivots[row.bit_length()]
        if row:
            pivots[row.bit_length()] = row
    return len(pivots)


def multiply(vectors: Bits, matrix: Bits) -> Bits:
    """`vectors @ matrix` over GF(2)."""
    return (vectors @ matrix) & np.uint8(1)  # the sums wrap at 256, which keeps their parity


def row_reduce(rows: Bits) -> tuple[Bits, list[int]]:
    """The reduced row echelon form of a matrix over GF(2), and its pivot columns.

    >>> reduced, pivots = row_reduce(np.array([[0, 1, 1], [1, 1, 0], [1, 0, 1]], np.uint8))
    >>> reduced.tolist(), pivots
    ([[1, 0, 1], [0, 1, 1], [0, 0, 0]], [0, 1])
    """
    reduced = rows.copy()
    pivots: list[int] = []
    for column in range(rows.shape[1]):
        top = len(pivots)
        candidates = top + np.flatnonzero(reduced[top:, column])
        if len(candidates):
            pivot = reduced[candidates[0]].copy()
            reduced[candidates[0]] = reduced[top]
            reduced[reduced[:, column] == 1] ^= pivot
            reduced[top] = pivot
            pivots.append(column)
    return reduced, pivots
