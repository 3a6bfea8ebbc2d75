"""The failure rate under bit-flip noise, by splitting along a ladder of falling error rates.

Markov chains wander among the errors that fail at one rung. How much likelier or rarer those
errors are at the next rung gives the ratio of the two failure rates, and the product of the
ratios reaches rates that direct sampling cannot.
"""

from collections.abc import Callable, Iterator, Sequence
from math import log
from typing import NamedTuple

import numpy as np

from fibcode.codes.bits import Bits
from fibcode.codes.lattice import weights
from fibcode.decoders.base import Decoder
from fibcode.decoders.pairing.weights import log_odds
from fibcode.errors import InputError
from fibcode.noise import bernoulli, uniform
from fibcode.sampling.rare.trial import fails

REDRAWN = 3.0
"""A move redraws enough sites to hit this many flipped bits, on average."""

SNAPSHOTS = 32
"""How many times the chains are recorded at each rung."""

MAX_SHOTS = 10_000
"""Direct sampling gives up on the first rung after this many shots for each chain."""


class Rung(NamedTuple):
    p: float
    rate: float
    """The estimate of the failure rate."""
    mean_weight: float
    """Of the errors that fail."""
    least_weight: int


def descend(
    decoder_at: Callable[[float], Decoder],
    ladder: Sequence[float],
    chains: int,
    moves: int,
    rng: np.random.Generator,
) -> Iterator[Rung]:
    """One independent run down the ladder. Each rung has the decoder that is tuned to its p."""
    above, decoder = ladder[0], decoder_at(ladder[0])
    starts, rate = _first_failures(decoder, above, chains, rng)
    errors = _wander(decoder, above, starts, moves, rng)
    yield _rung(above, rate, errors)
    for p in ladder[1:]:
        earlier, decoder = decoder, decoder_at(p)
        # The two decoders fail on slightly different sets. Measure their common part from both
        # sides: its probability is `rate * odds.mean()`, and it is `shared` of the new rate.
        odds = _odds(errors, above, p) * fails(decoder, errors)
        if not odds.any():
            raise _lost(p)
        errors = _wander(decoder, p, errors[_resample(odds, chains, rng)], moves, rng)
        shared = fails(earlier, errors).mean()
        if not shared:
            raise _lost(p)
        above, rate = p, rate * odds.mean() / shared
        yield _rung(p, rate, errors)


def _first_failures(
    decoder: Decoder, p: float, chains: int, rng: np.random.Generator
) -> tuple[Bits, float]:
    """Failing errors by direct sampling, and Haldane's unbiased estimate of their rate."""
    found, shots, batch = [], [], 4 * chains
    for start in range(0, MAX_SHOTS * chains, batch):
        errors = bernoulli(rng, p, (batch, *decoder.code.shape))
        failed = np.flatnonzero(fails(decoder, errors))
        found += list(errors[failed])
        shots += list(start + failed)
        if len(found) >= chains:
            return np.array(found[:chains]), (chains - 1) / shots[chains - 1]
    raise InputError(f"too few shots fail at p = {p:g} to start splitting; begin at a higher p")


def _wander(decoder: Decoder, p: float, errors: Bits, moves: int, rng: np.random.Generator) -> Bits:
    """Snapshots of chains that redraw a few bits from the noise, and stay if the error fails."""
    errors, snapshots = errors.copy(), []
    share = min(0.5, REDRAWN / weights(errors).mean())
    for move in range(moves):
        redrawn = bernoulli(rng, share, errors.shape)
        changes = redrawn & (errors ^ bernoulli(rng, p, errors.shape))
        moved = np.flatnonzero(weights(changes))
        proposed = errors[moved] ^ changes[moved]
        accepted = fails(decoder, proposed)
        errors[moved[accepted]] = proposed[accepted]
        if (move + 1) * SNAPSHOTS // moves > move * SNAPSHOTS // moves:
            snapshots.append(errors.copy())
    return np.concatenate(snapshots)


def _odds(errors: Bits, above: float, p: float) -> np.ndarray:
    """Each error's probability at `p`, over that at `above`."""
    clean = errors[0].size * log((1 - p) / (1 - above))
    return np.exp(clean + weights(errors) * (log_odds(above) - log_odds(p)))


def _resample(odds: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Indices drawn in proportion to `odds`, one from each of `count` equal strata."""
    total = np.cumsum(odds)
    return np.searchsorted(
        total, (np.arange(count) + uniform(rng, count)) / count * total[-1], "right"
    )


def _rung(p: float, rate: float, errors: Bits) -> Rung:
    each = weights(errors)
    return Rung(p, float(rate), float(each.mean()), int(each.min()))


def _lost(p: float) -> InputError:
    return InputError(f"splitting lost all its chains at p = {p:g}; add rungs above it, or chains")
