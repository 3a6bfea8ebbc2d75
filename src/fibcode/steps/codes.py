"""The steps that build a code's codewords and symmetry, and state facts about them."""

from pathlib import Path
from typing import Any

import numpy as np

from fibcode.codes import make_code
from fibcode.codes.base import SymmetricCode, generators
from fibcode.codes.bits import rank
from fibcode.codes.distance import distance
from fibcode.codes.fibonacci import FibonacciCode
from fibcode.codes.store import read_codewords, save_codewords
from fibcode.decoders.probe import ProbeDecoder
from fibcode.pairing.graph import FourDefects
from fibcode.pairing.plan import Plan

_EXHAUSTIVE = 16
"""Up to this many logical bits, every codeword is weighed."""


def write_codewords(*, codewords: Path, code: str, size: int) -> None:
    save_codewords(codewords, generators(make_code(code, size)))


def write_symmetry(
    *, codewords: Path, symmetry: Path, code: str, size: int, four_defects: FourDefects
) -> None:
    """The symmetry's graph and program, once the codewords are seen to satisfy every check."""
    built = make_code(code, size)
    if not isinstance(built, SymmetricCode):
        raise ValueError(f"the probe decoder needs a code with a symmetry, not {built!r}")
    if built.syndrome(read_codewords(codewords, built.shape[1])).any():
        raise ValueError(f"{codewords} holds a lattice that is no codeword of {built!r}")
    Plan.build(built, four_defects).save(symmetry)


def write_facts(*, codewords: list[Path], symmetries: list[Path], facts: Path) -> None:
    """For each size, what the paper states about the code, its symmetry and spanning errors."""
    import pandas as pd

    rows = [_facts(*paths) for paths in zip(codewords, symmetries, strict=True)]
    pd.DataFrame(rows).to_csv(facts, index=False)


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
