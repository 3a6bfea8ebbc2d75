"""Bits packed 64 to a word, for decoders that weigh many candidate errors."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from fibcode.codes.bits import Bits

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
