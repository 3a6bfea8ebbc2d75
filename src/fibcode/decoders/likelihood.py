"""Exact maximum likelihood by trying every codeword: the yardstick for small codes."""

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.base import Code
from fibcode.codes.bits import Bits
from fibcode.codes.packed import Words, ones, packed
from fibcode.decoders.base import Decoder, Result, checked_rate
from fibcode.errors import InputError
from fibcode.jit import jit
from fibcode.noise import built_in

MAX_SIZE = 16
MAX_LOGICAL_BITS = 16
_LOW_BITS = 8


class MaximumLikelihoodDecoder(Decoder):
    """Returns a lightest error with the given syndrome, for L <= 16.

    Under independent flips that is the likeliest error at any `p` below 0.5, so no decoder fails
    less often. It never gives up, and counts one iteration unless the syndrome is empty.

    >>> from fibcode import FibonacciCode
    >>> code = FibonacciCode(16)
    >>> error = np.eye(*code.shape, dtype=np.uint8)
    >>> result = MaximumLikelihoodDecoder(code, p=0.1).decode(code.syndrome(error))
    >>> bool((result.correction == error).all())
    True

    Args:
        code: A code with L and k of at most 16.
        p: The error rate, above 0 and below 0.5. The correction does not depend on it.
        noise: Only "iid" is taken.
        threads: How many threads decode a batch.
    """

    def __init__(self, code: Code, p: float, *, noise: str = "iid", threads: int = 1) -> None:
        super().__init__(code, threads)
        checked_rate(p)
        if type(code).fails is not Code.fails:
            raise InputError(f"the lightest error is not the likeliest outcome for {code!r}")
        if code.size > MAX_SIZE or code.k > MAX_LOGICAL_BITS:
            raise InputError(
                f"maximum likelihood tries all 2^k codewords, so it needs L <= {MAX_SIZE} and "
                f"k <= {MAX_LOGICAL_BITS}; {code!r} has k = {code.k}"
            )
        if built_in(noise) != "iid":
            raise InputError(f"maximum likelihood is exact only for 'iid' noise, not {noise!r}")
        # Every codeword is the sum of one from each table, and both tables stay in cache.
        low = min(code.k, _LOW_BITS)
        self._lows = self._codewords(np.arange(2**low))
        self._highs = self._codewords(np.arange(2 ** (code.k - low)) << low)
        self._packed = _packed(self._lows).T.copy(), _packed(self._highs)

    def decode_block(self, syndromes: Bits, preimages: Bits) -> Result:
        high, low = np.divmod(_nearest(_packed(preimages), *self._packed), len(self._lows))
        faulty = syndromes.reshape(len(syndromes), -1).any(1)
        corrections = preimages ^ self._highs[high] ^ self._lows[low]
        return Result(corrections, np.zeros_like(faulty), faulty.astype(np.int64))

    def _codewords(self, numbers: NDArray[np.int64]) -> Bits:
        return self.code.encode(numbers[:, None] >> np.arange(self.code.k) & 1)


def _packed(lattices: Bits) -> Words:
    return packed(lattices.reshape(len(lattices), -1))


@jit
def _nearest(words: Words, lows: Words, highs: Words) -> NDArray[np.int64]:
    """For each word, the number of the first codeword that is as near as any."""
    parts, count = lows.shape
    nearest = np.empty(len(words), np.int64)
    keys = np.empty(count, np.int64)
    for shot in range(len(words)):
        # A key is the distance and then the number, so one minimum finds both.
        least = np.iinfo(np.int64).max
        for high in range(len(highs)):
            for low in range(count):
                keys[low] = high * count + low
            for part in range(parts):
                rest = words[shot, part] ^ highs[high, part]
                for low in range(count):
                    keys[low] += ones(rest ^ lows[part, low]) << MAX_LOGICAL_BITS
            for low in range(count):
                least = min(least, keys[low])
        nearest[shot] = least % 2**MAX_LOGICAL_BITS
    return nearest
