"""Searches for, enumerates and plants the probe decoder's rare failures.

Each function is given the decoder's fingerprint, or a witness that holds it, and notes it in its
table. A change in the decoder's behaviour then redoes the table, and an edit to a comment does not.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from fibcode.codes.fibonacci import FibonacciCode
from fibcode.decoders.pairing.graph import FourDefects
from fibcode.decoders.pairing.plan import Plan
from fibcode.decoders.probe import ProbeDecoder
from fibcode.sampling.rare import exhaustive
from fibcode.sampling.rare.lines import line
from fibcode.sampling.rare.planted import plant
from fibcode.sampling.rare.search import Checkpoint, lightest_found
from fibcode.sampling.rare.trial import stream
from fibcode.sampling.rare.witness import ENGINES, Witness
from fibcode.sampling.spelling import current

Rows = Iterator[dict[str, Any]]
Pieces = Iterator[Callable[[], Rows]]
Options = dict[str, Any] | None
"""The probe decoder's, if they are not its defaults."""

OTHER_RATES = (0.1, 0.01, 1e-3, 1e-6, 1e-12)
"""A witness is also tried on the decoders that are tuned to these."""


def lightest_of_all(*, size: int, p: float, fingerprint: str, options: Options = None) -> str:
    """The file of the lightest error that fails, found by trying every error."""
    error = exhaustive.lightest_failure(_probe(size, p, options))
    return Witness(
        size, p, np.argwhere(error).tolist(), "exhaustive", fingerprint, options or {}
    ).to_json()


def search(
    *,
    size: int,
    p: float,
    decodes: int,
    seed: int,
    fingerprint: str,
    checkpoint: Checkpoint,
    options: Options = None,
) -> str:
    """The file of the lightest failing error that is met in about this many decodes."""
    rng = stream(seed, "search", size)
    error, origin = lightest_found(_probe(size, p, options), decodes, rng, checkpoint)
    return Witness(
        size, p, np.argwhere(error).tolist(), origin, fingerprint, options or {}
    ).to_json()


def verify_witnesses(*, stored: list[Path]) -> Pieces:
    """Decode each stored witness afresh on both engines. If either corrects one, stop."""

    def rows(path: Path) -> Rows:
        witness = Witness.load(path)
        for engine in ENGINES:
            if not witness.defeats(engine):
                raise ValueError(f"{path} is no witness: the {engine} engine corrects it")
        rates = [p for p in OTHER_RATES if witness.defeats(ENGINES[0], p)]
        yield {
            "L": witness.L,
            "p": witness.p,
            "weight": len(witness.sites),
            "origin": witness.origin,
            "verified_on": " ".join(ENGINES),
            "fails_at": " ".join(f"{p:g}" for p in rates),
            "sites": " ".join(f"{y}:{x}" for y, x in witness.sites),
        }

    yield from (partial(rows, path) for path in stored)


def enumerate_errors(
    *, size: int, rates: list[float], fingerprint: str, options: Options = None
) -> Pieces:
    """How many errors of each weight defeat the decoder that is tuned to each rate."""

    def rows(p: float) -> Rows:
        for weight, count in enumerate(exhaustive.failing_counts(_probe(size, p, options))):
            yield {
                "L": size,
                "p": p,
                "weight": weight,
                "failing": count,
                "fingerprint": fingerprint,
            }

    yield from (partial(rows, p) for p in rates)


def plant_patterns(*, stored: list[Path], p: list[float], shots: int, seed: int) -> Pieces:
    """How often the decoder fails on each size's witness, and on its diagonal, amid noise."""

    def rows(witness: Witness) -> Rows:
        patterns = {"witness": witness.error, "diagonal": line(witness.error.shape, 1, 1)}
        for rate, (name, pattern) in product(p, patterns.items()):
            rng = stream(seed, "plant", witness.L, name, rate)
            found = plant(_probe(witness.L, rate, witness.options), pattern, rate, shots, rng)
            case = {"L": witness.L, "p": rate, "pattern": name, "weight": int(pattern.sum())}
            yield case | found._asdict() | {"fingerprint": witness.fingerprint}

    yield from (partial(rows, Witness.load(path)) for path in stored)


def _probe(size: int, p: float, options: Options) -> ProbeDecoder:
    options = current("probe", options or {})
    plan = _plan(size, options.get("four_defects", "clique"))
    return ProbeDecoder(FibonacciCode(size), p, plan=plan, **options)


@cache
def _plan(size: int, four_defects: FourDefects) -> Plan:
    return Plan.build(FibonacciCode(size), four_defects)
