"""Spanning errors of many shapes, on top of bit flips."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from fibcode.codes.bits import Bits
from fibcode.codes.quantum import CubicCode
from fibcode.decoders.belief import BeliefDecoder
from fibcode.noise import bernoulli
from fibcode.rare.trial import below, stream
from fibcode.steps.tabulate import Piece

_SLOPES = {"straight": (0, 0), "face diagonal": (1, 0), "body diagonal": (1, 1), "winding": (1, 2)}
SHAPES = (*_SLOPES, "crooked", "tube", "sheet")


def try_shapes(
    *, sizes: list[int], p: float, counts: list[int], shots: int, seed: int
) -> Iterator[Piece]:
    for size, shape, count in product(sizes, SHAPES, counts):
        yield partial(_point, size, shape, count, p, shots, seed)


def draw(rng: np.random.Generator, shape: str, size: int) -> Bits:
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


def _point(
    size: int, shape: str, count: int, p: float, shots: int, seed: int
) -> list[dict[str, Any]]:
    rng, code = stream(seed, "cubic shapes", size, shape, count), CubicCode(size)
    decoder, failures = BeliefDecoder(code, p, noise="spanning"), 0
    for start in range(0, shots, decoder.least_shots):
        errors = bernoulli(rng, p, (min(decoder.least_shots, shots - start), *code.shape))
        for error, _ in product(errors, range(count)):
            error ^= draw(rng, shape, size)
        correction, heralded, _ = decoder.decode_batch(code.syndrome(errors))
        failures += int(np.count_nonzero(code.fails(errors, correction) | heralded))
    row = {"L": size, "p": p, "shape": shape, "count": count}
    return [row | {"shots": shots, "failures": failures}]
