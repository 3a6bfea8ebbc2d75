"""The step that states the Fibonacci code's distance and counts its lightest codewords."""

from pathlib import Path

import numpy as np
import pandas as pd

from fibcode.codes.distance import MAX_EXHAUSTIVE, fibonacci_counts, fibonacci_distance
from fibcode.codes.fibonacci import FibonacciCode
from fibcode.codes.store import read_codewords

_LOW_END = 1.5
"""Weights are listed up to this many times the distance, as far as they are known."""


def write_distances(
    *, codewords: list[Path], distances: Path, weights: Path, counted: list[int], proved: list[int]
) -> None:
    """Count the codewords at each size in `counted`, and apply the theorem at those in `proved`."""
    bounds, low_end = [], []
    for size, path in zip(counted, codewords, strict=True):
        counts = fibonacci_counts(read_codewords(path, size))
        found = np.flatnonzero(counts)[1:]
        method = "exhaustive" if size <= MAX_EXHAUSTIVE else "pruned search"
        bounds.append((size, found[0], found[0], method))
        low_end += [(size, w, counts[w]) for w in found if w <= _LOW_END * found[0]]
    for size in proved:
        witness = FibonacciCode(size).encode(np.arange(size) == 0)
        bounds.append((size, fibonacci_distance(size), int(witness.sum()), "proof"))
    pd.DataFrame(bounds, columns=["L", "low", "high", "method"]).to_csv(distances, index=False)
    pd.DataFrame(low_end, columns=["L", "weight", "codewords"]).to_csv(weights, index=False)
