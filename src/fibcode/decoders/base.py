"""What every decoder offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from math import ceil
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fibcode.codes.base import Code
from fibcode.codes.bits import Bits, as_bits
from fibcode.errors import InputError
from fibcode.registry import suggestion

BLOCK_SITES = 2**20
"""The most sites in a block of a batch. With fewer, threads queue for the interpreter."""


class Result(NamedTuple):
    """The outcome of decoding. For a batch, each field has the batch's leading axes."""

    correction: Bits
    """The bits to flip. After a heralded failure, the best that was reached."""
    heralded: Any
    """Whether the decoder gave up, so that the correction leaves defects."""
    iterations: Any


class Decoder(ABC):
    """Finds a likely error from its syndrome alone. A subclass supplies `decode_block`."""

    code: Code
    threads: int

    def __init__(self, code: Code, threads: int = 1) -> None:
        if isinstance(threads, bool) or not isinstance(threads, Integral) or threads < 1:
            raise InputError(f"threads must be a positive integer, not {threads!r}")
        self.code = code
        self.threads = int(threads)
        # Until it has seen a large allocation freed, glibc returns each block's memory to the
        # system, and the next block faults it in again. This one is never touched.
        np.empty(16 * BLOCK_SITES, np.uint8)

    @abstractmethod
    def decode_block(self, syndromes: Bits, preimages: Bits) -> Result:
        """Decode valid syndromes `(shots, ...)`, changing neither argument.

        `preimages` are `code.preimage(syndromes)`. Several threads may call this at once.
        """

    def decode(self, syndrome: ArrayLike) -> Result:
        """Decode one syndrome."""
        syndrome = as_bits(syndrome, self.code.syndrome_shape, "the syndrome")
        if syndrome.shape != self.code.syndrome_shape:
            raise InputError(f"the syndrome has shape {syndrome.shape}; use decode_batch for many")
        correction, heralded, iterations = self.decode_batch(syndrome[None])
        return Result(correction[0], bool(heralded[0]), int(iterations[0]))

    def decode_batch(self, syndromes: ArrayLike) -> Result:
        """Decode many syndromes, `(shots, ...)`."""
        shape = self.code.syndrome_shape
        syndromes = as_bits(syndromes, shape, "the batch of syndromes")
        leading = syndromes.shape[: -len(shape)]
        if not leading:
            raise InputError(f"the batch of syndromes has shape {shape}; use decode for one")
        batch = syndromes.reshape(-1, *shape)
        result = Result(
            np.empty((len(batch), *self.code.shape), np.uint8),
            np.empty(len(batch), np.bool_),
            np.empty(len(batch), np.int64),
        )

        def decode_part(block: slice) -> None:
            preimages = self.code.preimage(batch[block], first=block.start)
            for whole, part in zip(result, self.decode_block(batch[block], preimages), strict=True):
                whole[block] = part

        blocks = list(split(len(batch), self.code.n, self.threads))
        if self.threads > 1 and len(blocks) > 1:
            with ThreadPoolExecutor(self.threads) as pool:
                list(pool.map(decode_part, blocks))
        else:
            list(map(decode_part, blocks))
        return Result(*(field.reshape(leading + field.shape[1:]) for field in result))


def split(shots: int, sites: int, threads: int) -> Iterator[slice]:
    """The blocks of a batch. For several threads they shrink, so that all finish together.

    Each takes one thread's share of what is left. More blocks would cost more in the interpreter,
    where threads cannot overlap, than they gain in balance.

    >>> [block.stop - block.start for block in split(1100, 2048, threads=1)]
    [512, 512, 76]
    >>> [block.stop - block.start for block in split(300, 2048, threads=2)]
    [150, 75, 38, 32, 5]
    """
    most = max(1, BLOCK_SITES // sites)
    least = most if threads == 1 else min(most // 16, ceil(shots / threads))
    start = 0
    while start < shots:
        left = shots - start
        size = min(most, left, max(least, ceil(left / threads)))
        yield slice(start, start + size)
        start += size


def checked_rate(p: object) -> float:
    """`p` as a float, if a decoder can weigh errors by it."""
    if isinstance(p, bool) or not isinstance(p, Real) or not 0 < float(p) < 0.5:
        raise InputError(
            f"p must be a number above 0 and below 0.5, not {p!r}: "
            "only then is a flipped bit possible, and less likely than a clean one"
        )
    return float(p)


def check_choice(option: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{option} cannot be {value!r}; {suggestion(value, choices)}")
