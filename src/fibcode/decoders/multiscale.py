"""Belief propagation on the weight-4 checks of every scale."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fibcode.codes.bits import Bits, as_bits
from fibcode.codes.fibonacci import FibonacciCode
from fibcode.decoders.base import Decoder, Result, check_choice, checked_rate
from fibcode.jit import jit
from fibcode.noise import flip_rate


class MultiscaleDecoder(Decoder):
    """Propagates beliefs, then grows each row into a codeword and keeps the nearest."""

    def __init__(
        self, code: FibonacciCode, p: float, *, noise: str = "iid", threads: int = 1
    ) -> None:
        if not isinstance(code, FibonacciCode):
            raise ValueError(f"the multiscale decoder needs the Fibonacci code, not {code!r}")
        super().__init__(code, threads)
        self.p = checked_rate(p)
        check_choice("noise", noise, ("iid", "spanning"))
        self._bias = 1 - 2 * max(0.15, flip_rate(noise, self.p))

    def decode_block(self, syndromes: Bits, preimages: Bits) -> Result:
        corrections = preimages.copy()
        sweeps = np.array([_decode(word, self._bias) for word in corrections])
        return Result(corrections, np.zeros(len(sweeps), np.bool_), sweeps)

    def trace(self, syndrome: ArrayLike) -> Bits:
        """The correction so far after each iteration on one syndrome, `(iterations, y, x)`."""
        return self.decode(as_bits(syndrome, self.code.shape, "the syndrome")).correction[None]


@jit
def _decode(word: Bits, bias: float) -> int:
    rows, size = word.shape
    scales = int(np.log2(rows) + 0.5)
    belief: NDArray[np.float64] = (1.0 - 2.0 * word) * 2 * bias
    sent, t = np.zeros((scales, rows, size, 4)), np.empty(4)
    given, trial = word.copy(), word.copy()
    for sweep in range(40):
        if word.sum() < size:
            return sweep
        for j in range(scales):
            s = 1 << j
            for y in range(rows):
                for x in range(size):
                    ys, xs = ((y + s) & (rows - 1), y, y, y), (x, x - s, x, (x + s) & (size - 1))
                    for k in range(4):
                        belief[ys[k], xs[k]] -= sent[j, y, x, k]
                        b = min(max(belief[ys[k], xs[k]] / 4, -1), 1)
                        t[k] = b * (2 - abs(b))
                    for k in range(4):
                        sent[j, y, x, k] = 2 * t[k - 1] * t[k - 2] * t[k - 3]
                        belief[ys[k], xs[k]] += sent[j, y, x, k]
        trial[0] = belief[0] < 0
        for y in range(rows - 1):
            for x in range(size):
                trial[y + 1, x] = trial[y, x - 1] ^ trial[y, x] ^ trial[y, x + 1 - size]
        if (trial ^ given).sum() < word.sum():
            word[:] = trial ^ given
        if (trial == (belief < 0)).all():
            break
    return sweep + 1
