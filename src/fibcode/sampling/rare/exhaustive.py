"""The fate of every error on a small lattice.

A decoder corrects at most one error for each syndrome, so at L = 8 the 2^32 errors need only 2^24
decodes, and one in 32 of those if the decoder commutes with translations, as the probe decoder
does.
"""

from functools import cache
from itertools import combinations, product
from math import comb
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.bits import Bits
from fibcode.codes.fibonacci import FibonacciCode
from fibcode.codes.lattice import weights
from fibcode.decoders.base import Decoder
from fibcode.sampling.rare.trial import fails

LARGEST = 8
"""The largest L: its lattice fits a word of 32 bits."""


def failing_counts(decoder: Decoder) -> list[int]:
    """How many errors of each weight, from 0 to n, defeat a decoder that commutes with shifts."""
    code = decoder.code
    syndromes, copies = _orbits(code.size)
    correction, heralded, _ = decoder.decode_batch(syndromes)
    corrected = np.bincount(weights(correction), copies * ~heralded, code.n + 1)
    return [comb(code.n, weight) - int(count) for weight, count in enumerate(corrected)]


def lightest_failure(decoder: Decoder) -> Bits:
    """An error of the least weight that fails, by trying all errors in order of weight."""
    code = decoder.code
    _check(code.size)
    units = np.eye(code.n, dtype=np.uint8).reshape(code.n, *code.shape)
    for weight in range(1, code.n + 1):
        errors = np.bitwise_or.reduce(units[list(combinations(range(code.n), weight))], axis=1)
        if (failed := fails(decoder, errors)).any():
            return errors[failed.argmax()]
    raise ValueError("the decoder corrects every error, so it must have seen more than syndromes")


@cache
def _orbits(size: int) -> tuple[Bits, NDArray[np.int64]]:
    """One possible syndrome from each set of translates, and how many that set holds."""
    _check(size)
    code = FibonacciCode(size)
    # Each syndrome belongs to exactly one error with an empty bottom row.
    units = np.eye(code.n, dtype=np.uint8)[size:].reshape(-1, *code.shape)
    words = np.zeros(1, np.uint32)
    for word in code.syndrome(units).reshape(-1, code.n) @ (1 << np.arange(code.n)):
        words = np.concatenate([words, words ^ np.uint32(word)])
    shifts = list(product(*map(range, code.shape)))
    for shift in shifts[:0:-1]:
        words = words[words <= _moved(words, size, *shift)]
    unmoved = np.sum([words == _moved(words, size, *shift) for shift in shifts], axis=0)
    bits = np.unpackbits(words.astype("<u4").view(np.uint8), bitorder="little").reshape(-1, 32)
    return bits[:, : code.n].reshape(-1, *code.shape), code.n // unmoved


def _moved(words: NDArray[Any], size: int, y: int, x: int) -> NDArray[Any]:
    """Lattices packed row after row, translated by `(y, x)`."""
    sites = size * size // 2
    whole = (1 << sites) - 1
    wrapped = sum((1 << x) - 1 << start for start in range(0, sites, size))
    words = words << x & whole - wrapped | words >> size - x & wrapped
    return (words << y * size | words >> (sites - y * size) % sites) & whole


def _check(size: int) -> None:
    if size > LARGEST:
        raise ValueError(f"every error can be tried only up to L = {LARGEST}, not at L = {size}")
