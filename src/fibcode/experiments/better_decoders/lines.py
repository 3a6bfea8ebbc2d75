"""Each decoder on straight lines, and on single rows, columns, crosses and diagonals."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

from fibcode.codes.fibonacci import FibonacciCode
from fibcode.decoders import make_decoder
from fibcode.decoders.base import Decoder
from fibcode.sampling.point import Point
from fibcode.sampling.rare.lines import line, spanning_shapes, try_positions
from fibcode.sampling.rare.trial import stream

Rows = Iterator[dict[str, Any]]
Decoders = list[tuple[str, int, str]]
"""The name, size and fingerprint of each."""
Options = dict[str, dict[str, Any]] | None
"""By a decoder's name, those of its options that are not its defaults."""


def try_lines(
    *,
    decoders: Decoders,
    p: float,
    slopes: list[str],
    thicknesses: list[int],
    positions: int,
    seed: int,
    options: Options = None,
) -> Iterator[Callable[[], Rows]]:
    def rows(decoder: Decoder) -> Rows:
        for slope, thickness in product(slopes, thicknesses):
            rise, _, run = slope.partition("/")
            pattern = line(decoder.code.shape, int(rise), int(run or 1), thickness)
            rng = stream(seed, "line", decoder.code.size, slope, thickness)
            tally = try_positions(decoder, pattern, positions, rng)
            yield {"slope": slope, "thickness": thickness} | tally

    yield from (partial(_piece, rows, p, options, *decoder) for decoder in decoders)


def try_shapes(
    *, decoders: Decoders, p: float, shape_positions: int, seed: int, options: Options = None
) -> Iterator[Callable[[], Rows]]:
    def rows(decoder: Decoder) -> Rows:
        for shape, pattern in spanning_shapes(decoder.code.shape).items():
            rng = stream(seed, shape, decoder.code.size)
            yield {"shape": shape} | try_positions(decoder, pattern, shape_positions, rng)

    yield from (partial(_piece, rows, p, options, *decoder) for decoder in decoders)


def _piece(
    rows: Callable[[Decoder], Rows],
    p: float,
    options: Options,
    name: str,
    size: int,
    fingerprint: str,
) -> Rows:
    point = Point(size, p, decoder=name, options=(options or {}).get(name, {}))
    for row in rows(make_decoder(name, FibonacciCode(size), p, **point.decoder_keywords)):
        yield {"decoder": name, "L": size, "p": p, "fingerprint": fingerprint} | row
