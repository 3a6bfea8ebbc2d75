"""Operations on whole batches of periodic lattices, at the speed of memory."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.bits import Bits, Site
from fibcode.jit import jit

_SITES_PER_PASS = 4096
"""Small lattices are processed side by side, in runs of about this many sites."""


class Stencil:
    """The map `out[f] = XOR of bits[f + tap]` over some taps, on a torus.

    It acts on each bit of a byte separately, so one pass serves up to eight lattices.

    >>> Stencil((1, 4), [(0, 0), (0, 1)])(np.array([[1, 0, 0, 0]], np.uint8))
    array([[1, 0, 0, 1]], dtype=uint8)
    """

    def __init__(self, shape: Site, taps: Sequence[Site]) -> None:
        self.taps = tuple(taps)
        # In the flattened batch a tap is a fixed stride, but for the sites where it wraps. A masked
        # pass for each stride keeps the loops long however short the rows are.
        index = np.arange(shape[0] * shape[1]).reshape(shape)
        passes: dict[int, NDArray[np.bool_]] = {}
        for dy, dx in taps:
            strides = (np.roll(index, (-dy, -dx), (0, 1)) - index).ravel()
            for stride in set(strides.tolist()):
                passes[stride] = passes.get(stride, False) ^ (strides == stride)
        masks = np.array(list(passes.values()), np.uint8) * np.uint8(255)
        self._strides = np.array(list(passes))
        self._masks = np.tile(masks, max(1, _SITES_PER_PASS // index.size))

    def __call__(self, bits: Bits) -> Bits:
        out = np.empty(bits.shape, np.uint8)
        _xor_strides(bits.ravel(), self._strides, self._masks, out.reshape(-1))
        return out


@jit
def _xor_strides(bits: Bits, strides: NDArray[np.int64], masks: Bits, out: Bits) -> None:
    for start in range(0, len(bits), masks.shape[1]):
        span = min(masks.shape[1], len(bits) - start)
        out[start : start + span] = 0
        for k, stride in enumerate(strides):
            low, high = max(0, -stride), min(span, span - stride)
            source, mask, target = bits[start + low + stride :], masks[k, low:], out[start + low :]
            for i in range(high - low):
                target[i] ^= source[i] & mask[i]


def weights(lattices: Bits) -> NDArray[np.int64]:
    """The number of ones in each lattice of a batch."""
    out = np.empty(len(lattices), np.int64)
    if len(lattices):
        _count_ones(np.ascontiguousarray(lattices).reshape(len(lattices), -1), out)
    return out


@jit
def _count_ones(rows: Bits, out: NDArray[np.int64]) -> None:
    for shot in range(len(rows)):
        total = np.uint32(0)
        for i in range(rows.shape[1]):
            total = np.uint32(total + rows[shot, i])
        out[shot] = total


def differ(first: Bits, second: Bits) -> NDArray[np.bool_]:
    """Which lattices differ between two batches of one shape."""
    if not first.size or first[0].size % 8:
        return weights(first ^ second) > 0
    out = np.empty(len(first), np.bool_)
    rows = (np.ascontiguousarray(batch).reshape(len(out), -1) for batch in (first, second))
    _compare_words(*(row.view(np.uint64) for row in rows), out)
    return out


@jit
def _compare_words(
    first: NDArray[np.uint64], second: NDArray[np.uint64], out: NDArray[np.bool_]
) -> None:
    for shot in range(len(out)):
        changed = np.uint64(0)
        for i in range(first.shape[1]):
            changed |= first[shot, i] ^ second[shot, i]
        out[shot] = changed != 0


def sparse_positions(flags: NDArray[np.bool_]) -> NDArray[np.int64]:
    """`np.flatnonzero` of a contiguous vector, for one in which few flags are set."""
    return _sparse_positions(flags[: len(flags) // 8 * 8].view(np.uint64), flags)


@jit
def _sparse_positions(words: NDArray[np.uint64], flags: NDArray[np.bool_]) -> NDArray[np.int64]:
    # A branch on a rare flag is mispredicted, so every place is written, and counted only if set.
    starts, count = np.empty(len(words) + 1, np.int64), np.uint64(0)
    for word in range(len(words)):
        starts[count] = 8 * word
        count += np.uint64(words[word] != 0)
    starts[count] = 8 * len(words)

    positions, found = np.empty(8 * (np.int64(count) + 1), np.int64), np.uint64(0)
    for start in starts[: np.int64(count) + 1]:
        for i in range(start, min(start + 8, len(flags))):
            positions[found] = i
            found += np.uint64(flags[np.uint64(i)])
    return positions[:found]


def grow(lattices: Bits, rule: Sequence[int]) -> None:
    """Run a linear cellular automaton up a contiguous batch `(shots, height, width)`, in place.

    Row `y + 1` has added to it row `y`, read at each horizontal offset in `rule`.
    """
    _grow(lattices, np.array(rule) % lattices.shape[2])


@jit
def _grow(lattices: Bits, rule: NDArray[np.int64]) -> None:
    # Rows are short and wait for one another, so eight lattices go at once, one in each bit.
    shots, height, width = lattices.shape
    packed = np.zeros(((shots + 7) // 8, height, width), np.uint8)
    flat, packed_flat = lattices.reshape(-1), packed.reshape(-1)
    for bit in range(8):
        part, mask = flat[bit * packed.size : (bit + 1) * packed.size], np.uint8(1 << bit)
        for i in range(len(part)):
            packed_flat[i] |= mask if part[i] else np.uint8(0)

    twice = np.empty(2 * width, np.uint8)
    for shot in range(len(packed)):
        for y in range(height - 1):
            for x in range(width):
                twice[x] = twice[x + width] = packed[shot, y, x]
            for offset in rule:
                for x in range(width):
                    packed[shot, y + 1, x] ^= twice[np.uint64(x + offset)]

    for bit in range(8):
        part, mask = flat[bit * packed.size : (bit + 1) * packed.size], np.uint8(1 << bit)
        for i in range(len(part)):
            part[i] = np.uint8(packed_flat[i] & mask) != 0
