"""Majority vote on the Ising model (Appendix C)."""

import numpy as np

from fibcode.codes.base import Code
from fibcode.codes.bits import Bits
from fibcode.codes.ising import IsingCode
from fibcode.codes.lattice import weights
from fibcode.decoders.base import Decoder, Result
from fibcode.errors import InputError


class MajorityDecoder(Decoder):
    """The defects part the faces in two. Flip the smaller part.

    >>> code = IsingCode(3)
    >>> stripe = np.array([[0, 0, 0], [1, 1, 1], [0, 0, 0]])
    >>> MajorityDecoder(code).decode(code.syndrome(stripe)).correction.tolist()
    [[0, 0, 0], [1, 1, 1], [0, 0, 0]]

    Args:
        p: Ignored: the smaller part is the likelier at every error rate below 1/2.
        threads: How many threads decode a batch.
    """

    def __init__(self, code: Code, p: float | None = None, *, threads: int = 1) -> None:
        if not isinstance(code, IsingCode):
            raise InputError(f"majority vote needs the Ising model, not {code!r}")
        super().__init__(code, threads)

    def decode_block(self, syndromes: Bits, preimages: Bits) -> Result:
        return in_one_pass(smaller_side(preimages))


def smaller_side(regions: Bits) -> Bits:
    """Each lattice of a batch, or its complement if that has fewer ones."""
    return regions ^ (2 * weights(regions) > np.prod(regions.shape[1:]))[:, None, None]


def in_one_pass(corrections: Bits) -> Result:
    """The result of a decoder that neither iterates nor gives up."""
    shots = len(corrections)
    return Result(corrections, np.zeros(shots, np.bool_), np.ones(shots, np.int64))
