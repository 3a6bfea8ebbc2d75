"""The steps that search for, enumerate and sample rare failures.

A step is given the decoder's behaviour fingerprint, or a witness that holds it, and notes it in
its output. A change of behaviour then redoes the step, and an edit to the decoder's comments does
not.
"""

import logging
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fibcode.codes.fibonacci import FibonacciCode
from fibcode.decoders import make_decoder
from fibcode.decoders.probe import ProbeDecoder
from fibcode.pairing.plan import Plan
from fibcode.rare import exhaustive
from fibcode.rare.lines import line, spanning_shapes, try_positions
from fibcode.rare.planted import plant
from fibcode.rare.search import lightest_found
from fibcode.rare.splitting import descend
from fibcode.rare.trial import stream
from fibcode.rare.witness import ENGINES, Witness
from fibcode.sampling.fingerprint import former_options
from fibcode.sampling.point import Point

_log = logging.getLogger(__name__)

OTHER_RATES = (0.1, 0.01, 1e-3, 1e-6, 1e-12)
"""A witness is also tried on the decoders that are tuned to these."""


def find_witness(
    *, witness: Path, size: int, p: float, decodes: int | None, seed: int, fingerprint: str
) -> None:
    """The lightest failure of all, or with a budget of `decodes`, the lightest that is found."""
    decoder = _probe(size, p)
    if decodes is None:
        error, origin = exhaustive.lightest_failure(decoder), "exhaustive"
    else:
        error, origin = lightest_found(decoder, decodes, stream(seed, "search", size))
    Witness(size, p, np.argwhere(error).tolist(), origin, fingerprint).save(witness)


def verify_witnesses(*, stored: list[Path], witnesses: Path) -> None:
    """Decode each stored witness afresh on both engines. If either corrects one, stop."""
    rows = []
    for path in stored:
        witness = Witness.load(path)
        for engine in ENGINES:
            if not witness.defeats(engine):
                raise ValueError(f"{path} is no witness: the {engine} engine corrects it")
        rates = [p for p in OTHER_RATES if witness.defeats(ENGINES[0], p)]
        rows.append(
            {
                "L": witness.L,
                "p": witness.p,
                "weight": len(witness.sites),
                "origin": witness.origin,
                "verified_on": " ".join(ENGINES),
                "fails_at": " ".join(f"{p:g}" for p in rates),
                "sites": " ".join(f"{y}:{x}" for y, x in witness.sites),
            }
        )
    _write(rows, witnesses)


def enumerate_errors(*, spectrum: Path, size: int, rates: list[float], fingerprint: str) -> None:
    """How many errors of each weight defeat the decoder that is tuned to each rate."""
    rows = [
        {"L": size, "p": p, "weight": weight, "failing": count, "fingerprint": fingerprint}
        for p in rates
        for weight, count in enumerate(exhaustive.failing_counts(_probe(size, p)))
    ]
    _write(rows, spectrum)


def split(
    *,
    runs: Path,
    size: int,
    p: list[float],
    chains: int,
    moves: int,
    repeats: int,
    seed: int,
    fingerprint: str,
) -> None:
    """Independent runs down the ladder `p`: a row for each rung of each."""
    decoder_at, rows = cache(partial(_probe, size)), []
    for repeat in range(repeats):
        for rung in descend(decoder_at, p, chains, moves, stream(seed, "split", size, repeat)):
            rows.append({"L": size, "repeat": repeat, **rung._asdict(), "fingerprint": fingerprint})
        _log.info("run %d of %d: %.3g at p = %g", repeat + 1, repeats, rung.rate, rung.p)
    _write(rows, runs)


def plant_patterns(
    *, stored: list[Path], planted: Path, p: list[float], shots: int, seed: int
) -> None:
    """How often the decoder fails on each size's witness, and on its diagonal, amid noise."""
    rows = []
    for witness in map(Witness.load, stored):
        patterns = {"witness": witness.error, "diagonal": line(witness.error.shape, 1, 1)}
        for rate, (name, pattern) in product(p, patterns.items()):
            rng = stream(seed, "plant", witness.L, name, rate)
            found = plant(_probe(witness.L, rate), pattern, rate, shots, rng)
            case = {"L": witness.L, "p": rate, "pattern": name, "weight": int(pattern.sum())}
            rows.append(case | found._asdict() | {"fingerprint": witness.fingerprint})
    _write(rows, planted)


def try_lines(
    *,
    lines: Path,
    shapes: Path,
    decoders: list[tuple[str, int, str]],
    p: float,
    slopes: list[str],
    thicknesses: list[int],
    positions: int,
    shape_positions: int,
    seed: int,
) -> None:
    """Each decoder, given as name, size and fingerprint, on straight lines and on crosses."""
    line_rows, shape_rows = [], []
    for name, size, fingerprint in decoders:
        code = FibonacciCode(size)
        decoder = make_decoder(
            name, code, p, **former_options(Point(size, p, decoder=name), fingerprint)
        )
        case = {"decoder": name, "L": size, "p": p, "fingerprint": fingerprint}
        for slope, thickness in product(slopes, thicknesses):
            rise, _, run = slope.partition("/")
            pattern = line(code.shape, int(rise), int(run or 1), thickness)
            rng = stream(seed, "line", size, slope, thickness)
            tally = try_positions(decoder, pattern, positions, rng)
            line_rows.append(case | {"slope": slope, "thickness": thickness} | tally)
        for shape, pattern in spanning_shapes(code.shape).items():
            tally = try_positions(decoder, pattern, shape_positions, stream(seed, shape, size))
            shape_rows.append(case | {"shape": shape} | tally)
        _log.info("%s at L = %d is done", name, size)
    _write(line_rows, lines)
    _write(shape_rows, shapes)


def _probe(size: int, p: float) -> ProbeDecoder:
    return ProbeDecoder(FibonacciCode(size), p, plan=_plan(size))


@cache
def _plan(size: int) -> Plan:
    return Plan.build(FibonacciCode(size), "clique")


def _write(rows: list[dict[str, Any]], path: Path) -> None:
    # Rounded, because the last bits of `exp` differ between CPUs.
    pd.DataFrame(rows).to_csv(path, index=False, float_format="%.9g")
