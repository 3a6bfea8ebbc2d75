"""A floor under the failure rate, from the errors that contain one known pattern."""

from math import log10
from typing import NamedTuple

import numpy as np

from fibcode.codes.bits import Bits
from fibcode.decoders.base import Decoder
from fibcode.noise import bernoulli
from fibcode.sampling.rare.trial import distinct_shifts, fails, fitting_shifts

_BATCH = 256


class Planted(NamedTuple):
    """The failure rate is at least `10**log10_chance` times the mean of `failures / shots`."""

    log10_chance: float
    """The expected number of translates of the pattern in an error."""
    shots: int
    failures: int


def plant(
    decoder: Decoder, pattern: Bits, p: float, shots: int, rng: np.random.Generator
) -> Planted:
    """Flip the pattern, and every other bit with probability `p`.

    A failure counts only if it holds no second translate of the pattern. The translates then
    stand for disjoint events, equally likely for a decoder that commutes with translations.
    """
    translates, failures = len(distinct_shifts(pattern)), 0
    for start in range(0, shots, _BATCH):
        errors = pattern | bernoulli(rng, p, (min(_BATCH, shots - start), *pattern.shape))
        alone = fitting_shifts(pattern, errors).sum(axis=(1, 2)) == pattern.size // translates
        failures += int(fails(decoder, errors[alone]).sum())
    return Planted(log10(translates) + int(pattern.sum()) * log10(p), shots, failures)
