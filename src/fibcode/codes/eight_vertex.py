"""The eight-vertex model (Appendix C, Fig. 17)."""

import numpy as np
from numpy.typing import ArrayLike

from fibcode.codes.base import checked_size
from fibcode.codes.bits import Bits, as_bits
from fibcode.codes.polynomial import PolynomialCode

TAPS = ((0, 0), (0, 1), (1, 0), (1, 1))
"""Check `(y, x)` holds the four faces round the top right corner of face `(y, x)`."""


class EightVertexCode(PolynomialCode):
    """2L - 1 logical bits on an L by L torus. The codewords are the sums of rows and columns.

    >>> print(EightVertexCode(3).encode([0, 1, 0, 0, 1]))
    [[0 1 0]
     [0 1 0]
     [1 0 1]]

    Args:
        size: The side L of the torus, from 2.
    """

    name = "eight-vertex"
    default_decoder = "line-matching"

    def __init__(self, size: int) -> None:
        self.size = size = checked_size(size, least=2)
        self.k = 2 * size - 1
        self._set_up((size, size), TAPS)

    def encode(self, message: ArrayLike) -> Bits:
        """The message is the bottom row, and then the rest of the left column."""
        message = as_bits(message, (self.k,), "the message")
        corner = message[..., :1]
        column = np.concatenate([corner, message[..., self.size :]], axis=-1) ^ corner
        return column[..., :, None] ^ message[..., None, : self.size]

    def message(self, codeword: ArrayLike) -> Bits:
        codeword = as_bits(codeword, self.shape, "the codeword")
        return np.concatenate([codeword[..., 0, :], codeword[..., 1:, 0]], axis=-1)

    def _solve(self, syndromes: Bits) -> Bits:
        # With the bottom row and left column empty, a bit is the sum of the checks below and left.
        errors = np.zeros_like(syndromes)
        along_rows = np.bitwise_xor.accumulate(syndromes[:, :-1, :-1], axis=2)
        errors[:, 1:, 1:] = np.bitwise_xor.accumulate(along_rows, axis=1)
        return errors
