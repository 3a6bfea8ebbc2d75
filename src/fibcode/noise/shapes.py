"""Spanning errors of shapes that no decoder is told of, on top of bit flips."""

from itertools import product

import numpy as np

from fibcode.codes.base import Code, checked_size
from fibcode.codes.bits import Bits
from fibcode.errors import InputError
from fibcode.noise import below, bernoulli
from fibcode.noise.base import Shots
from fibcode.noise.flips import Spanning
from fibcode.registry import suggestion

_SLOPES = {"straight": (0, 0), "face diagonal": (1, 0), "body diagonal": (1, 1), "winding": (1, 2)}
SHAPES = (*_SLOPES, "crooked", "tube", "sheet")


class Shapes(Spanning):
    """Bit flips at the rate p, and a few long errors. The decoder expects spanning noise instead.

    Args:
        shape: One of `SHAPES`.
        count: How many of them a shot has.
    """

    fingerprint_rates = (0.03,)

    def __init__(self, code: Code, p: float, shape: str = "straight", count: int = 1) -> None:
        if code.shape != (2, *[code.size] * 3):
            raise InputError(f"these shapes need a cube with two qubits a site, not {code!r}")
        if shape not in SHAPES:
            raise InputError(f"shape cannot be {shape!r}; {suggestion(shape, SHAPES)}")
        super().__init__(code, p)
        self._shape, self._count = shape, checked_size(count, 0, "count")

    def draw(self, rng: np.random.Generator, shots: int) -> Shots:
        errors = bernoulli(rng, self.p, (shots, *self.code.shape))
        for error, _ in product(errors, range(self._count)):
            error ^= draw_shape(rng, self._shape, self.code.size)
        return Shots(errors)


def draw_shape(rng: np.random.Generator, shape: str, size: int) -> Bits:
    """One error that meets every layer along a random axis, at a random place."""
    error, layers = np.zeros((2, size, size, size), np.uint8), np.arange(size)
    if shape in _SLOPES:
        y, x = np.outer(_SLOPES[shape], layers) % size
        error[0, layers, y, x] = 1
    elif shape == "crooked":
        # Each sideways step is undone later, in another order, so the path closes.
        steps = (below(rng, 3, 2 * (size // 2)) - 1).reshape(2, -1)
        steps = np.pad(np.hstack([steps, -steps]), [(0, 0), (0, size % 2)])
        order = np.argsort(below(rng, 2**30, size), kind="stable")
        y, x = np.cumsum(steps[:, order], axis=1) % size
        error[0, layers, y, x] = 1
    else:
        region = error[:, :, :2, :2] if shape == "tube" else error[:, :, :, :1]
        region[...] = bernoulli(rng, 0.5, region.shape)
    turn, *shift = below(rng, np.array([3, 2, size, size, size]), 5)
    return np.roll(error.transpose(0, *np.roll([1, 2, 3], turn)), shift, range(4))
