"""The paper's values, exact facts about the code, and the fits."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fibcode.analysis.fits import fit_all
from fibcode.codes.bits import rank
from fibcode.codes.distance import distance
from fibcode.codes.fibonacci import FibonacciCode
from fibcode.codes.store import read_codewords
from fibcode.decoders.probe import ProbeDecoder
from fibcode.pairing.plan import Plan

_EXHAUSTIVE = 16
"""Up to this many logical bits, every codeword is weighed."""


def published(*, text: str) -> str:
    """A results folder has its own copy of the paper's values, for its audit."""
    return text


def fit(*, counts: pd.DataFrame, seed: int, windows: dict[str, Any]) -> pd.DataFrame:
    return fit_all(counts, seed=seed, **windows)


def facts(*, codewords: list[Path], symmetries: list[Path]) -> pd.DataFrame:
    """For each size, what the paper states about the code, its symmetry and spanning errors."""
    return pd.DataFrame(_facts(*paths) for paths in zip(codewords, symmetries, strict=True))


def _facts(codewords: Path, symmetry: Path) -> dict[str, Any]:
    plan = Plan.load(symmetry)
    rows, columns = plan.graph.shape
    code, basis = FibonacciCode(columns), read_codewords(codewords, columns)

    faces = np.zeros(code.shape, np.uint8)
    faces[tuple(np.transpose(plan.graph.vertices))] = 1
    in_sum = np.bitwise_xor.reduce([np.roll(faces, tap, (0, 1)) for tap in code.checks.taps])
    translates = np.array([np.roll(faces, shift, 1).ravel() for shift in range(columns)])

    y, x = np.indices(code.shape)
    lines = {"row": y == 0, "column": x == 0, "diagonal": y == x % rows}
    errors = np.array(list(lines.values()), np.uint8)
    found = ProbeDecoder(code, 0.1, plan=plan).decode_batch(code.syndrome(errors)).correction
    return {
        "L": columns,
        "n": code.n,
        "k": rank(basis.reshape(len(basis), -1)),
        "symmetry_checks": len(plan.graph.vertices),
        "symmetry_sum": int(in_sum.sum()),
        "symmetry_rank": rank(translates),
        "special_edges": sum(edge.crossings > 0 for edge in plan.graph.edges),
        "distance": distance(basis) if len(basis) <= _EXHAUSTIVE else None,
        **{
            f"{name}_corrected": (a == b).all()
            for name, a, b in zip(lines, errors, found, strict=True)
        },
    }
