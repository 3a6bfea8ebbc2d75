"""Figures 1 to 3 and 10: the Fibonacci code, and the errors that it suffers."""

from pathlib import Path

import numpy as np

from fibcode.codes.fibonacci import FibonacciCode
from fibcode.decoders.pairing.plan import Plan
from fibcode.experiments.replication.diagrams import SIZE
from fibcode.experiments.replication.diagrams.sheet import (
    ERRORS,
    SUPPORT,
    Diagram,
    Drawn,
    Mark,
    ones_at,
)
from fibcode.figures.lattice import BOX, SQUARE, outline
from fibcode.figures.style import COLUMN, INK, PAGE
from fibcode.files.matrices import read_codewords
from fibcode.noise import bernoulli

SPANNING_P, SPANNING_SEED = 0.04, 15
"""Fig. 10's sample. Any seed that flips a row and a column would do."""


def overview() -> Drawn:
    """The code and a spanning error at a glance."""
    code, diagram = FibonacciCode(SIZE), Diagram(PAGE, 1.75, "abc")
    sheet = diagram.sheet(code.shape, "a", "A codeword: a fractal")
    sheet.marks(Mark("bit in state 1", SQUARE, INK), code.encode(np.arange(SIZE) == SIZE // 2))
    y, x = np.indices(code.shape)
    errors = {
        "A spanning error": (y == SIZE // 8) ^ (x == SIZE // 3),
        "The winding diagonal": y == x % len(y),
    }
    for panel, (title, error) in zip("bc", errors.items(), strict=True):
        diagram.sheet(code.shape, panel, title).error(error.astype(np.uint8), code.syndrome(error))
    return diagram.finish(3)


def checks() -> Drawn:
    """Figure 1: a check, and errors whose syndromes are one pattern at three scales."""
    code, diagram = FibonacciCode(SIZE), Diagram(COLUMN, 2.7, "ab;cd")
    y, x = SIZE // 4, SIZE // 2
    view = {"corner": (y - 5, x - 5), "window": (7, 11)}
    face = ones_at(code.shape, [(y, x)])

    sheet = diagram.sheet(code.shape, "a", "A check", **view)
    support = ones_at(code.shape, [(y + dy, x + dx) for dy, dx in code.checks.taps])
    sheet.marks(SUPPORT, support)
    sheet.marks(Mark("its face $f$", BOX, INK), face)

    for panel, scale in zip("bcd", (1, 2, 4), strict=True):
        # Taking the syndrome a power of two times spreads a bit's defects by that factor, so
        # the step before is an error with just those four.
        error = face
        for _ in range(scale - 1):
            error = code.syndrome(error)
        sheet = diagram.sheet(code.shape, panel, f"Defects at scale {scale}", **view)
        sheet.error(error, code.syndrome(error))
    return diagram.finish(4)


def codeword(*, codewords: Path) -> Drawn:
    """Figure 2: the codeword that grows from a single 1."""
    word = read_codewords(codewords, SIZE)[SIZE // 2]
    diagram = Diagram(COLUMN, 2.0)
    sheet = diagram.sheet(word.shape)
    sheet.marks(ERRORS._replace(name="bit in state 1"), word)
    sheet.marks(SUPPORT._replace(name="row of the message"), np.indices(word.shape)[0] == 0)
    return diagram.finish(2)


def fundamental_symmetry(*, symmetry: Path) -> Drawn:
    """Figure 3: the checks of the symmetry that the decoder matches on."""
    graph, diagram = Plan.load(symmetry).graph, Diagram(COLUMN, 2.0)
    sheet = diagram.sheet(graph.shape)
    sheet.marks(Mark(r"check in $\Sigma_F$", BOX, INK), ones_at(graph.shape, graph.vertices))
    # F is the face of the bit that the horizontal probe tests.
    centre = ones_at(graph.shape, graph.probes[:1])
    sheet.marks(Mark("face $F$", outline(SQUARE, 0.84), INK), centre)
    return diagram.finish(2)


def spanning_noise() -> Drawn:
    """Figure 10: one sample of `noise.spanning`, in its three parts and whole."""
    code, diagram = FibonacciCode(SIZE), Diagram(PAGE, 4.1, "ab;cd")
    rng, (height, width) = np.random.default_rng(SPANNING_SEED), code.shape
    bits, rows, columns = (
        np.broadcast_to(bernoulli(rng, SPANNING_P, shape), code.shape)
        for shape in (code.shape, (height, 1), (1, width))
    )
    errors = {
        "Whole rows": rows,
        "Whole columns": columns,
        "Single bits": bits,
        "All three together": rows ^ columns ^ bits,
    }
    for panel, (title, error) in zip("abcd", errors.items(), strict=True):
        sheet = diagram.sheet(code.shape, panel, title)
        sheet.error(error, code.syndrome(error))
    sheet.marks(Mark("bit flipped twice", None, "#BDBDBD", 0.5), rows + columns + bits == 2)
    return diagram.finish(3)
