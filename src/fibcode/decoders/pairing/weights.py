"""Edge weights (Section III-B)."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from math import log

import numpy as np
from numpy.typing import NDArray

from fibcode.decoders.pairing.graph import MatchingGraph

_RATIO_TOLERANCE = 1e-12
"""Ratios this close are equal but for rounding, as log 2 / log 4 is to 1/2."""


def log_odds(p: float) -> float:
    """The cost of one flipped bit, log((1 - p) / p)."""
    return float(np.log1p(-p) - np.log(p))


def edge_weights(graph: MatchingGraph, p: float) -> NDArray[np.float64]:
    """Eq. 5 for each single edge. A degenerate edge has negative weight above p = 1/3."""
    return log_odds(p) - np.log([len(edge.causes) for edge in graph.edges])


def warn_of_negative_loops(weights: NDArray[np.float64], p: float) -> None:
    """The lightest loop is two degenerate edges and a plain one. It turns negative at p = 0.386."""
    if 2 * weights.min() + weights.max() < 0:
        warnings.warn(
            f"at an error rate of {p:.3g}, Eq. 5 gives loops of the matching graph a negative "
            "weight, so even light errors may be miscorrected with no herald; "
            'use a lower p, or the probe decoder with weights="uniform"',
            stacklevel=3,
        )


def connections(graph: MatchingGraph, p: float) -> Iterator[tuple[int, int, float, int]]:
    """Eq. 5 to the letter: `(u, v, weight, crossings)` for every pair of vertices.

    Where shortest paths differ in the probe lines that they cross, the majority decides.
    """
    near = defaultdict(list)
    for edge in graph.edges:
        near[edge.u].append((edge.v, edge))
        near[edge.v].append((edge.u, edge))
    for u in range(len(graph.vertices)):
        seen, length = {u}, 0
        front = {u: Counter({0: 1})}  # for each vertex, its shortest paths by their crossings
        while front:
            reached: dict[int, Counter[int]] = defaultdict(Counter)
            for vertex, paths in front.items():
                for v, edge in near[vertex]:
                    if v not in seen:
                        for crossings, count in paths.items():
                            reached[v][crossings ^ edge.crossings] += count * len(edge.causes)
            front, length = reached, length + 1
            seen.update(front)
            for v, paths in front.items():
                if u < v:
                    weight = length * log_odds(p) - log(paths.total())
                    yield u, v, weight, max(sorted(paths), key=paths.__getitem__)


def quantise(weights: NDArray[np.float64], limit: int) -> NDArray[np.int64]:
    """Integers, at most `limit` in size, that rank matchings as `weights` do.

    With two distinct sizes of weight, as in the Fibonacci code, this is exact: two matchings
    compare as before, ties included, unless they differ by `limit / 2` of the lighter edges.
    Small whole numbers are kept as they are, and anything else is rounded.

    >>> quantise(np.log([4.0, 2.0]), 100)
    array([2, 1])
    >>> quantise(np.array([1.0, -0.5001]), 100)
    array([ 99, -50])
    """
    sizes = np.unique(np.abs(weights))
    if sizes[-1] <= limit and not (sizes % 1).any():
        return weights.astype(np.int64)
    if len(sizes) > 2:
        return np.rint(weights / sizes[-1] * limit).astype(np.int64)
    light, heavy = _stern_brocot(sizes[0] / sizes[-1], limit)
    return np.where(np.abs(weights) == sizes[-1], heavy, light) * np.sign(weights).astype(np.int64)


def _stern_brocot(ratio: float, limit: int) -> tuple[int, int]:
    """A fraction that lies on the same side as `ratio` of every fraction with smaller terms."""
    below, above = (0, 1), (1, 1)
    best = below if ratio < _RATIO_TOLERANCE else above
    while abs(best[0] / best[1] - ratio) >= _RATIO_TOLERANCE and below[1] + above[1] <= limit:
        best = (below[0] + above[0], below[1] + above[1])
        below, above = (best, above) if best[0] / best[1] < ratio else (below, best)
    return best
