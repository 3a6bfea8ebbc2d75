"""How a point's shots fall into chunks, and its chunks into the lines of a ledger.

Both depend only on the chunk's number, so every job that samples a point agrees on them.
"""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cache

Sizes = tuple[int, ...]
"""The shots of a point's first chunks. All later ones are as large as the last of these."""

CHUNK_SITES = 25_000_000
"""A chunk has at most this many bits in all its shots: a few seconds of work at most."""

SINGLE_CHUNKS = 10_000
"""This many chunks get a line each. Later lines hold several, which keeps a ledger small."""

_LEAST_GROUP = 64
_LONGEST_LINE = 10_000
_GROWING = 100
"""Chunks have reached their largest size by this number."""


def chunk_shots(chunk: int, sites: int) -> int:
    """The size of a chunk. The totals run 10, 20 ... 100, 200 ... until chunks reach their limit.

    >>> [chunk_shots(chunk, 2048) for chunk in (0, 9, 10, 18, 19, 1000)]
    [10, 10, 100, 100, 1000, 10000]
    """
    largest = len(str(max(10, CHUNK_SITES // sites))) - 1
    return 10 ** min(largest, max(1, (chunk + 8) // 9))


@cache
def sizes_of(sites: int) -> Sizes:
    """Those of the chunks of a problem with so many bits."""
    return tuple(chunk_shots(chunk, sites) for chunk in range(_GROWING))


def shots_in(chunks: range, sizes: Sizes) -> int:
    """
    >>> shots_in(range(19), sizes_of(2048)), shots_in(range(10**8, 10**9), sizes_of(2048))
    (1000, 9000000000000)
    """
    early = sizes[chunks.start : chunks.stop]
    return sum(early) + (len(chunks) - len(early)) * sizes[-1]


def chunks_for(shots: float, sizes: Sizes) -> int:
    """How many chunks it takes to reach this many shots.

    >>> chunks_for(1000, sizes_of(2048)), chunks_for(1001, sizes_of(2048))
    (19, 20)
    """
    return bisect_left(range(10**15), shots, key=lambda count: shots_in(range(count), sizes))


def groups_of(chunks: range, sizes: Sizes, batch: int) -> Iterator[range]:
    """Chunks to decode together, for a decoder that wants a `batch` of so many shots.

    A budget may be met within a group, so a group is small beside the shots before it.

    >>> list(groups_of(range(12), sizes_of(2048), batch=1000))
    [range(0, 6), range(6, 10), range(10, 11), range(11, 12)]
    """
    start = chunks.start
    while start < chunks.stop:
        if batch <= shots_in(range(start, start + 1), sizes):
            yield range(start, start := start + 1)
            continue
        most, stop = min(batch, max(_LEAST_GROUP, shots_in(range(start), sizes) // 3)), start + 1
        while stop < chunks.stop and shots_in(range(start, stop + 1), sizes) <= most:
            stop += 1
        yield range(start, start := stop)


def line_end(chunk: int) -> int:
    """The chunk after the last one that may share a line with this one.

    A line holds at most a thousandth of the chunks before it.

    >>> [line_end(chunk) for chunk in (9_999, 10_000, 10_003, 123_456, 10**9)]
    [10000, 10010, 10010, 123500, 1000010000]
    """
    length = 1
    while chunk >= length * SINGLE_CHUNKS and length < _LONGEST_LINE:
        length *= 10
    return (chunk // length + 1) * length


def lines_of(chunks: range) -> Iterator[range]:
    """The lines from the first of these chunks on, up to the line that holds the last."""
    start = chunks.start
    while start < chunks.stop:
        yield range(start, start := line_end(start))
