"""The Fibonacci code (Section II)."""

from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from fibcode.codes.base import SymmetricCode, Symmetry, checked_size
from fibcode.codes.bits import Bits, as_bits
from fibcode.codes.lattice import grow
from fibcode.codes.polynomial import PolynomialCode
from fibcode.errors import InputError

RULE = (-1, 0, 1)
"""Eq. 2, Wolfram's rule 150: a bit is the sum of the three below it."""

TAPS = ((1, 0), (0, 0), (0, -1), (0, 1))
"""Eq. 1: the bits of a check. In this order a bit's four defects pair up as in Fig. 5f."""


class FibonacciCode(SymmetricCode, PolynomialCode):
    """L logical bits on a torus of L/2 rows and L columns, for L = 4, 8, 16, ...

    >>> code = FibonacciCode(8)
    >>> codeword = code.encode([0, 0, 0, 0, 1, 0, 0, 0])
    >>> print(codeword)
    [[0 0 0 0 1 0 0 0]
     [0 0 0 1 1 1 0 0]
     [0 0 1 0 1 0 1 0]
     [0 1 1 0 1 0 1 1]]
    >>> int(code.syndrome(codeword).sum())
    0

    Args:
        size: The width L, a power of two from 4 to 1024. The height is L/2.
    """

    name = "fibonacci"
    proposals: ClassVar = {
        "V": ("vertical",),
        "H": ("horizontal",),
        "D": ("vertical", "horizontal"),
    }

    def __init__(self, size: int) -> None:
        size = checked_size(size)
        if size < 4 or size & (size - 1):
            raise InputError(f"L must be a power of two, at least 4 (4, 8, 16, ...), not {size}")
        self.size = self.k = size
        self._set_up((size // 2, size), TAPS)

    def encode(self, message: ArrayLike) -> Bits:
        """Write each message `(..., L)` on the bottom row and grow the rest by Eq. 2."""
        message = as_bits(message, (self.k,), "the message")
        codeword = np.zeros(message.shape[:-1] + self.shape, np.uint8)
        codeword[..., 0, :] = message
        grow(codeword.reshape(-1, *self.shape), RULE)
        return codeword

    def message(self, codeword: ArrayLike) -> Bits:
        return as_bits(codeword, self.shape, "the codeword")[..., 0, :].copy()

    def symmetry(self) -> Symmetry:
        """The fundamental symmetry of Fig. 3, grown down from its apex by Eq. 4."""
        middle = self.size // 2
        faces = self.encode(np.arange(self.size) == middle)[::-1].copy()
        return Symmetry(faces, {"horizontal": (0, middle), "vertical": (0, 0)})

    def _solve(self, syndromes: Bits) -> Bits:
        # Any bottom row will do, so take an empty one. Each check then fixes the bit above it.
        errors = np.zeros_like(syndromes)
        errors[:, 1:] = syndromes[:, :-1]
        grow(errors, RULE)
        return errors
