"""The Fibonacci code's weight-4 checks at every scale, and the votes that they cast on each bit."""

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.bits import Site
from fibcode.codes.fibonacci import TAPS
from fibcode.pairing.native import aligned, compiled
from fibcode.pairing.vectors import loop
from fibcode.pickling import RebuiltOnCopy

Check = tuple[Site, ...]
Levels = NDArray[np.int16]

SHAPES = (
    TAPS,
    ((0, -1), (0, 2), (1, 0), (1, 1)),
    ((0, -2), (0, 1), (1, 1), (2, 0)),
    ((0, 2), (0, -1), (1, -1), (2, 0)),
    ((0, -3), (0, 3), (2, 0), (3, 0)),
)
"""Eq. 1, and four sums of its translates in which all but four bits cancel."""

TOP_LEVEL = 6
"""Beliefs are quantised to -6..6, so that the sum of a bit's messages fits in 16 bits."""

MAX_SIZE = 512
"""Beyond this a bit has more than 2^15 / 6^3 checks."""

_LANES = 32


def checks(shape: Site) -> list[Check]:
    """One of each family of translates. Squaring a check's polynomial doubles its scale.

    >>> len(checks((32, 64)))
    22
    """
    scales = [1 << power for power in range(shape[0].bit_length() - 1)]
    families = {
        min(_views(tuple((scale * y, scale * x) for y, x in sites), shape))
        for scale in scales
        for sites in SHAPES
    }
    return sorted(check for check in families if len(set(check)) == len(check))


def _views(check: Check, shape: Site) -> list[Check]:
    """The check as each of its bits sees it on the torus, with that bit first, at (0, 0)."""
    rows, columns = shape
    return [
        tuple(sorted(((y - y0) % rows, (x - x0) % columns) for y, x in check)) for y0, x0 in check
    ]


class Votes(RebuiltOnCopy):
    """For each bit, the sum over its checks of the product of the other three bits' levels."""

    def __init__(self, shape: Site) -> None:
        others = {view[1:] for check in checks(shape) for view in _views(check, shape)}
        self._run = compiled(_source(shape, sorted(others)))

    def __call__(self, levels: Levels) -> Levels:
        """`levels` is a contiguous batch of lattices."""
        votes, tiles = np.empty_like(levels), aligned(4 * levels[0].nbytes)
        self._run(levels, votes, tiles, tiles, count=len(levels))
        return votes


def _source(shape: Site, others: list[Check]) -> str:
    """LLVM source of `run(levels, votes, scratch, unused, shots)`.

    Each lattice is first tiled two by two in scratch memory. Any offset on the torus is then a
    constant stride, so a vote is three loads and two multiplications for a whole vector of bits.
    """
    rows, columns = shape
    lanes = min(_LANES, columns)
    vector = f"<{lanes} x i16>"
    locate = [
        f"%site = mul i64 %i, {lanes}",
        f"%row_start = and i64 %site, {-columns}",
        "%tiled = add i64 %site, %row_start",
        "%here = getelementptr i16, ptr %scratch, i64 %tiled",
    ]

    def point(y: int, x: int) -> str:
        return f"%at.{y}.{x} = getelementptr i16, ptr %here, i64 {2 * columns * y + x}"

    tile = [
        *locate,
        "%from = getelementptr i16, ptr %input, i64 %site",
        f"%levels = load {vector}, ptr %from, align 2",
    ]
    for y, x in (0, 0), (0, columns), (rows, 0), (rows, columns):
        tile += [point(y, x), f"store {vector} %levels, ptr %at.{y}.{x}, align 2"]

    vote, total = list(locate), "zeroinitializer"
    loaded: set[Site] = set()
    for number, sites in enumerate(others):
        for y, x in sorted(set(sites) - loaded):
            vote += [point(y, x), f"%level.{y}.{x} = load {vector}, ptr %at.{y}.{x}, align 2"]
        loaded.update(sites)
        first, second, third = (f"%level.{y}.{x}" for y, x in sites)
        vote += [
            f"%pair.{number} = mul {vector} {first}, {second}",
            f"%vote.{number} = mul {vector} %pair.{number}, {third}",
            f"%total.{number} = add {vector} {total}, %vote.{number}",
        ]
        total = f"%total.{number}"
    vote += [
        "%to = getelementptr i16, ptr %output, i64 %site",
        f"store {vector} {total}, ptr %to, align 2",
    ]

    arguments = "ptr %levels, ptr %votes, ptr %scratch, ptr %constants, i64 0"
    run = [
        f"%levels = getelementptr [{rows * columns} x i16], ptr %input, i64 %i",
        f"%votes = getelementptr [{rows * columns} x i16], ptr %output, i64 %i",
        f"call void @tile({arguments})",
        f"call void @vote({arguments})",
    ]
    vectors = str(rows * columns // lanes)
    return "\n".join(
        [loop("tile", vectors, tile), loop("vote", vectors, vote), loop("run", "%n", run)]
    )
