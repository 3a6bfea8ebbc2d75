"""Moves between whole lattices and one row of defects for each translation of a symmetry."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from fibcode.codes.bits import Bits
from fibcode.decoders.pairing.graph import MatchingGraph

_DEFECTS_PER_BLOCK = 2**24


def at_every_translation(
    graph: MatchingGraph, syndromes: Bits, pair: Callable[[Bits], NDArray]
) -> NDArray:
    """Apply `pair`, which maps rows of defects to rows of results, to all translations.

    The results come back as `[shot, y, x, ...]`, for the symmetry moved by `(y, x)`.
    """
    rows, columns = graph.shape
    ys, xs = np.transpose(graph.vertices)
    shots = max(1, _DEFECTS_PER_BLOCK // (rows * columns * len(ys)))
    band = max(1, _DEFECTS_PER_BLOCK // (columns * len(ys)))
    results = []
    for start in range(0, max(1, len(syndromes)), shots):
        tiled = np.tile(syndromes[start : start + shots], (1, 2, 2))
        moved = sliding_window_view(tiled, graph.shape, (1, 2))[:, :rows, :columns]
        for y in range(0, rows, band):
            results.append(pair(moved[:, y : y + band, :, ys, xs].reshape(-1, len(ys))))
    joined = np.concatenate(results)
    return joined.reshape(len(syndromes), rows, columns, *joined.shape[1:])


def as_votes(graph: MatchingGraph, verdicts: Bits) -> Bits:
    """Move each verdict `[shot, y, x, probe]` to the bit that it tests, and pack them in a byte."""
    votes = np.zeros(verdicts.shape[:-1], np.uint8)
    for probe, site in enumerate(graph.probes):
        votes |= np.roll(verdicts[..., probe], site, (1, 2)) << probe
    return votes
