"""The votes that the checks of every scale cast on each bit."""

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.bits import Site
from fibcode.decoders.multiscale.light import Check, views
from fibcode.decoders.simd.native import aligned, compiled
from fibcode.decoders.simd.vectors import loop
from fibcode.pickling import RebuiltOnCopy

Levels = NDArray[np.int16]

MAX_LEVEL = 6
"""Beliefs are quantised to -6..6, so that the sum of a bit's messages fits in 16 bits."""

MAX_SIZE = 512
"""Beyond this a bit of the Fibonacci code has more than 2^15 / 6^3 checks."""

_LANES = 32


class Votes(RebuiltOnCopy):
    """For each bit, the sum over its checks of the product of the other bits' levels."""

    def __init__(self, shape: Site, checks: list[Check]) -> None:
        others = {view[1:] for check in checks for view in views(check, shape)}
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
    lanes = min(_LANES, 1 << columns.bit_length() - 1)
    per_row = -(-columns // lanes)
    vector = f"<{lanes} x i16>"
    locate = [
        f"%row = udiv i64 %i, {per_row}",
        f"%nth = urem i64 %i, {per_row}",
        f"%along = mul i64 %nth, {lanes}",
        # A row's last vector overlaps the one before, if the width is no multiple of theirs.
        f"%column = call i64 @llvm.umin(i64 %along, i64 {columns - lanes})",
        f"%row_start = mul i64 %row, {columns}",
        "%site = add i64 %row_start, %column",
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
        product = "%level.{}.{}".format(*sites[0])
        for i, (y, x) in enumerate(sites[1:]):
            vote.append(f"%product.{number}.{i} = mul {vector} {product}, %level.{y}.{x}")
            product = f"%product.{number}.{i}"
            if i >= 2:  # so that no vote is larger than one of a check on four bits
                vote.append(f"{product}.less = sdiv {vector} {product}, splat (i16 {MAX_LEVEL})")
                product += ".less"
        vote.append(f"%total.{number} = add {vector} {total}, {product}")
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
    vectors = str(rows * per_row)
    return "\n".join(
        [loop("tile", vectors, tile), loop("vote", vectors, vote), loop("run", "%n", run)]
    )
