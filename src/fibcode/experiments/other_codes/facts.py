"""What can be said of a code and its decoder exactly, without sampling."""

from typing import Any

import numpy as np
import pandas as pd

from fibcode.codes import make_code
from fibcode.codes.base import Code, SymmetricCode, generators
from fibcode.codes.bits import Bits
from fibcode.codes.distance import distance, fibonacci_distance
from fibcode.codes.newman_moore import NewmanMooreCode
from fibcode.decoders import make_decoder
from fibcode.sampling.rare.trial import fails
from fibcode.sampling.spelling import current

_EXHAUSTIVE = 2**32
"""Every codeword is weighed if all together have at most this many bits."""

_SMALL = {"eight-vertex": (4, 8), "ising": (4, 8), "newman-moore": (6,), "fibonacci": (8,)}
"""Sizes added to the study's, so that the formulas for the distance meet an exhaustive search."""

_PROVED = {"fibonacci": fibonacci_distance, "eight-vertex": lambda size: size}
"""Distances at any size. docs/distance.md and docs/classical-codes.md have the proofs."""

_P = 0.05
"""The error rate that the decoders are told when they meet a particular error."""

_COLUMNS = (
    *("code", "L", "height", "n", "k", "distance", "distance_from", "decoder"),
    *("corrects_bit", "corrects_row", "corrects_column", "triangles", "locations", "tests"),
)


def all_facts(*, lattices: list[dict[str, Any]]) -> pd.DataFrame:
    """A row for each lattice and decoder, given as `code`, `size`, `options` and `decoder`.

    Any further keys are options of the decoder.
    """
    small = [
        lattice | {"size": size} for lattice in lattices for size in _SMALL.get(lattice["code"], ())
    ]
    wanted = [*lattices, *small]
    rows = [_facts(**lattice) for i, lattice in enumerate(wanted) if lattice not in wanted[:i]]
    table = pd.DataFrame(rows, columns=list(_COLUMNS))
    return table.sort_values(["code", "decoder", "L", "height"], ignore_index=True)


def _facts(
    code: str, size: int, options: dict[str, Any], decoder: str, **keywords: Any
) -> dict[str, Any]:
    built = make_code(code, size, **options)
    y, x = np.indices(built.shape)
    shapes = {"bit": (y == 0) & (x == 0), "row": y == 0, "column": x == 0}
    errors = np.array(list(shapes.values()), np.uint8)
    corrected = ~fails(make_decoder(decoder, built, _P, **current(decoder, keywords)), errors)
    return {
        "code": code,
        "L": size,
        "height": built.shape[0],
        "n": built.n,
        "k": built.k,
        **dict(zip(("distance", "distance_from"), _distance(code, built), strict=True)),
        "decoder": decoder,
        **{f"corrects_{shape}": right for shape, right in zip(shapes, corrected, strict=True)},
        **(_triangles(built) if isinstance(built, NewmanMooreCode) else {}),
    }


def _distance(name: str, code: Code) -> tuple[int, str]:
    if code.n << code.k <= _EXHAUSTIVE:
        return distance(generators(code)), "search"
    if name in _PROVED:
        return _PROVED[name](code.size), "proof"
    words = list(generators(code))
    if isinstance(code, SymmetricCode):  # turned through half a circle, a symmetry is a codeword
        words.append(code.symmetry().faces)
    return min(int(word.sum()) for word in words), "upper bound"


def _triangles(code: NewmanMooreCode) -> dict[str, int]:
    """Count the triangles, the bits that change a triangle's parity, and the unlike such bits."""
    triangles = code.triangles()
    faces: Bits = triangles.sum(axis=0, dtype=np.uint8)
    sums = np.bitwise_xor.reduce([np.roll(triangles, tap, (1, 2)) for tap in code.checks.taps])
    is_symmetry = faces.max() == 1 and not np.bitwise_xor.reduce(sums).any()
    locations = np.argwhere(sums.any(axis=0))
    # Two locations give the same test if the symmetry looks the same from both.
    views = {np.roll(faces, -site, (0, 1)).tobytes() for site in locations}
    return {
        "triangles": len(triangles) if is_symmetry else 0,
        "locations": len(locations),
        "tests": len(views),
    }
