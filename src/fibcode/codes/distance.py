"""Distances and weight distributions. docs/distance.md proves what is assumed here."""

from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fibcode.codes.base import generators
from fibcode.codes.bits import Bits, as_bits
from fibcode.codes.fibonacci import FibonacciCode
from fibcode.codes.packed import packed
from fibcode.errors import InputError

WeightCounts = NDArray[np.int64]
"""Entry w is the number of codewords of weight w."""

Packed = NDArray[np.uint64]
"""Words of bits, packed 64 to an entry, one word a column."""

MAX_BITS = 2**36
"""The most bits, n·2^k, that a plain exhaustive search will read."""

MAX_EXHAUSTIVE = 32
"""The largest L at which every codeword of the Fibonacci code is counted."""


def distance(basis: ArrayLike) -> int:
    """The least weight of a nonzero word in the span of `basis`, `(k, ...)`, by trying them all.

    >>> distance([[1, 1, 1, 1, 0], [0, 1, 1, 1, 1]])
    2
    """
    weights = np.flatnonzero(weight_counts(basis))
    if len(weights) == 1:
        raise InputError("the basis spans no word but zero, so it has no distance")
    return int(weights[1])


def weight_counts(basis: ArrayLike) -> WeightCounts:
    """How many of the 2^k sums of the words in `basis`, `(k, ...)`, have each weight from 0 to n.

    >>> weight_counts([[1, 1, 0], [0, 1, 1]])
    array([1, 0, 3, 0])
    """
    shape = np.shape(basis)
    if len(shape) < 2 or 0 in shape:
        raise InputError(f"the basis must hold one or more words of bits, but has shape {shape}")
    words = as_bits(basis, shape, "the basis")
    k, n = len(words), words[0].size
    if n << k > MAX_BITS:
        raise InputError(
            f"2^{k} words of {n} bits are too many to try: "
            f"the limit is 2^{MAX_BITS.bit_length() - 1} bits in all"
        )
    offsets, subcode = np.split(_pack(words), [k // 2], axis=1)
    return _coset_counts(_span(offsets), _span(subcode), n).sum(axis=0)


def fibonacci_distance(size: int) -> int:
    """The distance of the Fibonacci code, (L/2)·F(log2 L + 1), as docs/distance.md proves.

    >>> [fibonacci_distance(size) for size in (4, 8, 16, 32, 64, 128)]
    [4, 12, 40, 128, 416, 1344]
    """
    previous, current = 1, 4
    for _ in range(FibonacciCode(size).size.bit_length() - 3):
        previous, current = current, 2 * current + 4 * previous
    return current


def fibonacci_counts(basis: Bits) -> WeightCounts:
    """The weight distribution of the Fibonacci code, from its `generators`.

    It is whole up to L = 32. At L = 64 it stops short of weight 512.

    >>> fibonacci_counts(generators(FibonacciCode(4)))
    array([ 1,  0,  0,  0, 14,  0,  0,  0,  1])
    """
    code = FibonacciCode(len(basis))
    if code.size > 2 * MAX_EXHAUSTIVE:
        raise InputError(f"weights are counted up to L = {2 * MAX_EXHAUSTIVE}, not {code.size}")
    if not np.array_equal(basis, generators(code)):
        raise InputError(f"the basis is not the generators of {code!r}")
    if code.size <= MAX_EXHAUSTIVE:
        return _counts_by_orbit(basis, 1)
    # A nonzero word this light has exactly one empty quarter, so it is one of four translates of
    # a word whose message is 0 in the odd columns.
    counts = 4 * _counts_by_orbit(basis, 2)[: 4 * fibonacci_distance(code.size // 2)]
    counts[0] = 1
    return counts


def _counts_by_orbit(basis: Bits, stride: int) -> WeightCounts:
    """The weights of the codewords whose message is 0 outside every `stride`-th column.

    Alternate generators span two subcodes, and a translation by multiples of `2 * stride` maps
    each onto itself. So the cosets of the second need weighing for only one word in each orbit of
    the first.
    """
    period = 2 * stride
    first, second = basis[::period], basis[stride::period]
    rows, columns = basis.shape[1:]
    places = (1 << np.arange(len(first))).astype(np.uint64)
    least = _span(places[None])[0]
    for shift in product(range(0, rows, period), range(0, columns, period)):
        messages = np.roll(first, shift, (1, 2))[:, 0, ::period] @ places
        least = np.minimum(least, _span(messages[None])[0])
    leaders, orbit_sizes = np.unique(least, return_counts=True)
    offsets = _span(_pack(first))[:, leaders]
    return orbit_sizes @ _coset_counts(offsets, _span(_pack(second)), rows * columns)


def _coset_counts(offsets: Packed, subcode: Packed, n: int) -> WeightCounts:
    """The weight distribution of each coset, `offset + subcode`, one a row."""
    counts = np.empty((offsets.shape[1], n + 1), np.int64)
    for row, offset in zip(counts, offsets.T, strict=True):
        weights = np.zeros(subcode.shape[1], np.min_scalar_type(n))
        # One part of the words at a time, so that the temporaries stay in the cache.
        for parts, part in zip(subcode, offset, strict=True):
            weights += np.bitwise_count(parts ^ part)
        row[:] = np.bincount(weights, minlength=n + 1)
    return counts


def _pack(words: Bits) -> Packed:
    return packed(words.reshape(len(words), -1)).T


def _span(words: Packed) -> Packed:
    """Every sum of the words: bit i of a column's number says whether word i is in it."""
    span = np.zeros((len(words), 1), np.uint64)
    for word in words.T:
        span = np.hstack([span, span ^ word[:, None]])
    return span
