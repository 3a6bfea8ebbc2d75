"""Matching along the rows and columns of the eight-vertex model (Appendix C)."""

import numpy as np

from fibcode.codes.base import Code
from fibcode.codes.bits import Bits
from fibcode.codes.eight_vertex import EightVertexCode
from fibcode.decoders.base import Decoder, Result
from fibcode.decoders.majority import in_one_pass, smaller_side
from fibcode.errors import InputError


class LineMatchingDecoder(Decoder):
    """Pairs the defects on each line of vertices, and fills the boundary that the pairs trace.

    Of all errors with the syndrome, it finds one with the shortest boundary.

    >>> code = EightVertexCode(8)
    >>> block = np.zeros(code.shape, np.uint8)
    >>> block[2:5, 3:6] = 1
    >>> bool((LineMatchingDecoder(code).decode(code.syndrome(block)).correction == block).all())
    True

    Args:
        p: Ignored: all edges weigh the same.
        threads: How many threads decode a batch.
    """

    def __init__(self, code: Code, p: float | None = None, *, threads: int = 1) -> None:
        if not isinstance(code, EightVertexCode):
            raise InputError(f"line matching needs the eight-vertex model, not {code!r}")
        super().__init__(code, threads)

    def decode_block(self, syndromes: Bits, preimages: Bits) -> Result:
        rows, columns = _rows_to_flip(preimages), _rows_to_flip(preimages.swapaxes(1, 2))
        return in_one_pass(smaller_side(preimages ^ rows[:, :, None] ^ columns[:, None, :]))


def _rows_to_flip(regions: Bits) -> Bits:
    """The whole rows whose flip turns each region's horizontal boundary into the best matchings.

    A line of vertices is a ring, so its defects have just two matchings: the region's boundary
    along that line, and the rest of the ring.
    """
    lengths = (regions ^ np.roll(regions, 1, axis=1)).sum(axis=2, dtype=np.int16)
    gains = 2 * lengths - regions.shape[2]
    swap = (gains > 0).view(np.uint8)
    # After an odd number of swaps the boundary winds round the torus and has no inside. The line
    # that is closest to a tie gives way.
    swap[np.arange(len(swap)), np.abs(gains).argmin(axis=1)] ^= np.bitwise_xor.reduce(swap, axis=1)
    return np.bitwise_xor.accumulate(swap, axis=1)
