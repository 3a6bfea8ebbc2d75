"""A search for light errors that defeat a decoder. What it finds bounds the least weight above."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.base import Code
from fibcode.codes.bits import Bits
from fibcode.codes.lattice import weights
from fibcode.decoders.base import Decoder
from fibcode.errors import InputError
from fibcode.noise import below, bernoulli, uniform
from fibcode.sampling.rare.lines import line
from fibcode.sampling.rare.trial import fails

CHAINS = 16
REACH = 2
"""A bit is added at most this far, along each axis, from one that is already flipped."""

SLACK = 2
"""A chain may grow this much heavier than the lightest that it has been."""

CULL = 50
"""After this many moves, copies of the lightest quarter of the chains replace the heaviest."""

_SLOPES = ((0, 1), (1, 2), (1, 1), (2, 1), (1, 0))
_BATCH = 256
_STAGE = 1000
"""The moves between two checkpoints."""


Checkpoint = Callable[[Callable[[], Any]], Any]
"""Calls a function that gives plain JSON, or returns what it gave in an earlier attempt."""
Stage = Callable[[Callable[[], Bits]], Bits]


def lightest_found(
    decoder: Decoder,
    decodes: int,
    rng: np.random.Generator,
    checkpoint: Checkpoint = lambda compute: compute(),
) -> tuple[Bits, str]:
    """The lightest failure met in about this many decodes, and the kind of start that led to it.

    Each kind of start has an equal share of half the decodes. The best has the other half.
    """
    code, share, found = decoder.code, decodes // (2 * len(STARTS)), {}

    def stage(compute: Callable[[], Bits]) -> Bits:
        """Some lattices. Whether or not they were kept, `rng` goes on from the same state."""

        def as_json() -> Any:
            ones = [np.flatnonzero(lattice).tolist() for lattice in compute()]
            return {"ones": ones, "rng": rng.bit_generator.state}

        kept = checkpoint(as_json)
        rng.bit_generator.state = kept["rng"]
        lattices = np.zeros((len(kept["ones"]), code.n), np.uint8)
        for lattice, ones in zip(lattices, kept["ones"], strict=True):
            lattice[ones] = 1
        return lattices.reshape(-1, *code.shape)

    def failing_starts(kind: str) -> Bits:
        batches = (STARTS[kind](code, rng) for _ in range(1 + share // (4 * _BATCH)))
        return _by_weight(np.concatenate([one[fails(decoder, one)] for one in batches]))[:CHAINS]

    for kind in STARTS:
        if len(failing := stage(partial(failing_starts, kind))):
            found[kind] = _lighten(decoder, failing, 3 * share // 4, rng, stage)
    if not found:
        raise InputError(f"none of the starting errors defeats the decoder of {code!r}")
    kind = min(found, key=lambda kind: found[kind][0].sum())
    return _lighten(decoder, found[kind], decodes // 2, rng, stage)[0], kind


def _lighten(
    decoder: Decoder, failing: Bits, decodes: int, rng: np.random.Generator, stage: Stage
) -> Bits:
    """Run chains from some failures, lightest first. Returns each one's best, in the same order."""

    def walk(chains: Bits, moves: range) -> Bits:
        """`chains` holds where each chain is, and then the lightest error that each has met."""
        (errors, best), quarter = np.split(chains, 2), CHAINS // 4
        for move in moves:
            proposed = _propose(errors, weights(best) + SLACK, rng)
            accepted = fails(decoder, proposed)
            errors[accepted] = proposed[accepted]
            record = weights(errors) <= weights(best)
            best[record] = errors[record]
            if move % CULL == 0:
                order = np.argsort(weights(best), kind="stable")
                errors[order[-quarter:]] = best[order[-quarter:]] = best[order[:quarter]]
        return chains

    chains = np.concatenate([failing[np.arange(CHAINS) % len(failing)]] * 2)
    moves = range(1, decodes // CHAINS + 1)
    for start in range(0, len(moves), _STAGE):
        chains = stage(partial(walk, chains, moves[start : start + _STAGE]))
    return _by_weight(chains[CHAINS:])


def _by_weight(errors: Bits) -> Bits:
    return errors[np.argsort(weights(errors), kind="stable")]


def _propose(errors: Bits, ceilings: NDArray[np.int64], rng: np.random.Generator) -> Bits:
    """Clear a bit (30% of moves), move one (50%), or add one (20%, if below the ceiling)."""
    count, rows, columns = errors.shape
    each, flipped = weights(errors), np.flatnonzero(errors) % (rows * columns)
    one, other = (flipped[np.cumsum(each) - 1 - below(rng, each, count)] for _ in range(2))
    kind, proposed = uniform(rng, count), errors.reshape(count, -1).copy()
    clear, add = np.flatnonzero((kind < 0.8) | (each >= ceilings)), np.flatnonzero(kind > 0.3)
    proposed[clear, one[clear]] = 0
    near = np.divmod(np.where(uniform(rng, count) < 0.5, one, other), columns)
    y, x = (along + below(rng, 2 * REACH + 1, count) - REACH for along in near)
    proposed[add, (y % rows * columns + x % columns)[add]] = 1
    return proposed.reshape(errors.shape)


def _lines(code: Code, rng: np.random.Generator) -> Bits:
    """Closed straight lines, whole or with up to a third of their bits missing."""
    lines = np.array([line(code.shape, *slope) for slope in _SLOPES])
    gaps = uniform(rng, _BATCH * code.n).reshape(_BATCH, *code.shape)
    kept = gaps >= np.arange(_BATCH)[:, None, None] / (3 * _BATCH)
    return lines[np.arange(_BATCH) % len(lines)] & kept


def _tees(code: Code, rng: np.random.Generator) -> Bits:
    """A dashed stretch of one row, and a string, straight or winding, across all the others."""
    rows, columns = code.shape

    def each(limit: int) -> NDArray[np.intp]:
        return below(rng, limit, _BATCH)[:, None]

    x, errors = np.arange(columns), np.zeros((_BATCH, rows, columns), np.uint8)
    errors[:, 0] = (x % (2 + each(2)) > 0) & (x <= columns // 4 + each(3 * columns // 4))
    turns = bernoulli(rng, 0.5, (_BATCH, rows - 1)) & each(2)
    steps = np.where(turns, below(rng, 3, turns.size).reshape(turns.shape), each(3)) - 1
    path = (each(columns) + steps.cumsum(axis=1)) % columns
    errors[np.arange(_BATCH)[:, None], np.arange(1, rows), path] = 1
    return errors


def _codeword_parts(code: Code, rng: np.random.Generator) -> Bits:
    """A little under half of the codeword that grows from a single bit."""
    return code.encode(np.arange(code.k) == 0) & bernoulli(rng, 0.45, (_BATCH, *code.shape))


STARTS = {"line": _lines, "tee": _tees, "codeword": _codeword_parts}
