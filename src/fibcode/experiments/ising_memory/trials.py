"""Rounds of noise and of Toom's rule, which sees only the readings of the checks."""

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from fibcode.codes.ising import IsingCode
from fibcode.codes.lattice import weights
from fibcode.decoders.toom import toom_flips
from fibcode.noise import bernoulli
from fibcode.rare.trial import stream
from fibcode.steps.tabulate import Piece

_BATCH_SITES = 2**20


def keep_a_bit(
    *, sizes: list[int], p: list[float], rounds: int, broken: list[float], shots: int, seed: int
) -> Iterator[Piece]:
    for share, size, rate in product([0.0, *sorted(set(broken))], sizes, p):
        yield partial(_point, size, rate, share, rounds, shots, seed)


def losses(
    rng: np.random.Generator, code: IsingCode, p: float, broken: float, rounds: int, shots: int
) -> int:
    """In how many shots at least half the bits are wrong after the last round."""
    errors = np.zeros((shots, *code.shape), np.uint8)
    lying = bernoulli(rng, broken, (shots, *code.syndrome_shape))
    for _ in range(rounds):
        errors ^= bernoulli(rng, p, errors.shape)
        errors ^= toom_flips(code.syndrome(errors) ^ bernoulli(rng, p, lying.shape) ^ lying)
    return int(np.count_nonzero(2 * weights(errors) >= code.n))


def _point(
    size: int, p: float, broken: float, rounds: int, shots: int, seed: int
) -> list[dict[str, Any]]:
    rng, code = stream(seed, "ising memory", size, p, broken), IsingCode(size)
    batch = _BATCH_SITES // code.n
    batches = (min(batch, shots - start) for start in range(0, shots, batch))
    failures = sum(losses(rng, code, p, broken, rounds, count) for count in batches)
    row = {"L": size, "p": p, "broken": broken, "rounds": rounds}
    return [row | {"shots": shots, "failures": failures}]
