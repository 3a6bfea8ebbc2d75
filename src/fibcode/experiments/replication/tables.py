"""The paper's values, exact facts about the code, and the fits."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fibcode.analysis.fits import fit_all
from fibcode.codes.distance import distance
from fibcode.codes.fibonacci import FibonacciCode
from fibcode.codes.packed import rank
from fibcode.decoders.pairing.plan import Plan
from fibcode.decoders.probe import ProbeDecoder
from fibcode.files.matrices import read_codewords
from fibcode.sampling.rare.trial import fails
from fibcode.sampling.spelling import current

_EXHAUSTIVE = 16
"""Up to this many logical bits, every codeword is weighed."""


def published(*, text: str) -> str:
    """A results folder has its own copy of the paper's values, for its audit."""
    return text


def fit(*, counts: pd.DataFrame, seed: int, windows: dict[str, Any]) -> pd.DataFrame:
    return fit_all(counts, seed=seed, **windows)


def facts(
    *, codewords: list[Path], symmetries: list[Path], options: dict[str, Any] | None = None
) -> pd.DataFrame:
    """For each size, what the paper states about the code, its symmetry and spanning errors."""
    return pd.DataFrame(
        _facts(*paths, options or {}) for paths in zip(codewords, symmetries, strict=True)
    )


def decoder_facts(code: FibonacciCode, options: dict[str, Any]) -> dict[str, Any]:
    """The probe decoder's special edges under these options, and which lines it corrects.

    It is tuned to p = 0.1. For the limit of low noise, it also meets the diagonal at p = 0.001.
    """
    y, x = np.indices(code.shape)
    plan = Plan.build(code, options.get("four_defects", "clique"))
    usual, low = (
        ProbeDecoder(code, p, plan=plan, **current("probe", options)) for p in (0.1, 0.001)
    )
    diagonal = y == x % code.shape[0]
    cases = {
        "row": (usual, y == 0),
        "column": (usual, x == 0),
        "diagonal": (usual, diagonal),
        "low_noise_diagonal": (low, diagonal),
    }
    return {"special_edges": sum(edge.crossings > 0 for edge in plan.graph.edges)} | {
        f"{name}_corrected": not fails(decoder, error[None].astype(np.uint8))[0]
        for name, (decoder, error) in cases.items()
    }


def _facts(codewords: Path, symmetry: Path, options: dict[str, Any]) -> dict[str, Any]:
    plan = Plan.load(symmetry)
    columns = plan.graph.shape[1]
    code, basis = FibonacciCode(columns), read_codewords(codewords, columns)

    faces = np.zeros(code.shape, np.uint8)
    faces[tuple(np.transpose(plan.graph.vertices))] = 1
    in_sum = np.bitwise_xor.reduce([np.roll(faces, tap, (0, 1)) for tap in code.checks.taps])
    translates = np.array([np.roll(faces, shift, 1).ravel() for shift in range(columns)])
    return {
        "L": columns,
        "n": code.n,
        "k": rank(basis.reshape(len(basis), -1)),
        "symmetry_checks": len(plan.graph.vertices),
        "symmetry_sum": int(in_sum.sum()),
        "symmetry_rank": rank(translates),
        "distance": distance(basis) if len(basis) <= _EXHAUSTIVE else None,
        **decoder_facts(code, options),
    }
