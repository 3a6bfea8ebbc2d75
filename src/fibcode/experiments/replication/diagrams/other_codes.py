"""Figures 8 and 17 to 19: irregular lattices, and the codes of Appendix C."""

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.base import Code
from fibcode.codes.bits import Bits
from fibcode.codes.eight_vertex import EightVertexCode
from fibcode.codes.fibonacci import FibonacciCode
from fibcode.codes.irregular import IrregularCode
from fibcode.codes.ising import IsingCode
from fibcode.codes.newman_moore import NewmanMooreCode
from fibcode.experiments.replication.diagrams.sheet import (
    DEFECTS,
    ERRORS,
    RING,
    SUPPORT,
    Diagram,
    Drawn,
    Mark,
    Stroke,
    ones_at,
)
from fibcode.figures.lattice import CROSS, DEFECT, outline, polygon
from fibcode.figures.style import COLOURS, COLUMN, GREY, INK, PAGE, SKY

_DIAMOND = polygon([(0.5, 0), (0, 0.5), (-0.5, 0), (0, -0.5)])
_SIDE = 8
"""The L of the eight-vertex and Ising panels."""

_Y, _X = np.indices((_SIDE, _SIDE))
_ONE_BIT = ones_at((_SIDE, _SIDE), [(4, 3)])
_PATCH = np.pad([[1, 1, 1, 1], [1, 1, 1, 1], [1, 1, 0, 0], [1, 1, 0, 0]], 2)


def odd_bits(code: Code, checks: Bits) -> Bits:
    """The bits that are left in the sum of some checks. A symmetry leaves none (Eq. 3)."""
    each_bit = np.eye(code.n, dtype=np.uint8).reshape(code.n, *code.shape)
    touched = (code.syndrome(each_bit) & checks).reshape(code.n, -1)
    return np.bitwise_xor.reduce(touched, axis=1).reshape(code.shape)


def _require_symmetry(code: Code, checks: Bits) -> None:
    if left := int(odd_bits(code, checks).sum()):
        raise ValueError(f"not a symmetry of {code!r}: the sum of its checks leaves {left} bits")


def duplication() -> Drawn:
    """Figure 8: copies of an irregular lattice make one that fundamental symmetries tile."""
    small = IrregularCode(10, 5)
    (height, width), error = small.shape, ones_at(small.shape, [(2, 4), (3, 5)])
    diagram = Diagram(COLUMN, 3.6, "ab;cc", width_ratios=(1, 2), height_ratios=(1, 1.6))
    sheet = diagram.sheet(small.shape, "a", f"{width} × {height}")
    sheet.error(error, small.syndrome(error))

    for panel, times in (("b", 2), ("c", 4)):
        code = IrregularCode(times * width, times * height)
        tile = FibonacciCode(2 * times).symmetry().faces
        counts = np.floor_divide(code.shape, tile.shape)
        symmetry = np.tile(tile, counts)
        _require_symmetry(code, symmetry)

        title = f"{times} × {times} copies, tiles of $L = {2 * times}$"
        sheet = diagram.sheet(code.shape, panel, title)
        sheet.error(np.tile(error, (times, times)), np.tile(small.syndrome(error), (times, times)))
        sheet.marks(Mark("check in the symmetry", None, "#D5D5D5", 0.3), symmetry)
        first = np.kron(ones_at(tuple(counts), [(0, 0)]), tile)
        sheet.marks(Mark("one tile", None, "#F3CF7A", 0.4), first)
        (top, right), seams = np.subtract(code.shape, 0.5), range(1, times)
        sheet.lines(
            Stroke("border of a copy", INK, 0.6),
            [((i * height - 0.5, -0.5), (i * height - 0.5, right)) for i in seams]
            + [((-0.5, i * width - 0.5), (top, i * width - 0.5)) for i in seams],
        )
    return diagram.finish(3)


def eight_vertex() -> Drawn:
    """Figure 17: the eight-vertex model, whose checks lie on the vertices."""
    code, diagram = EightVertexCode(_SIDE), Diagram(PAGE, 2.1, "abcd")
    corner = (0.5, 0.5)
    sheet, check = diagram.sheet(code.shape, "a", "A check"), ones_at(code.shape, [(3, 3)])
    sheet.marks(SUPPORT, odd_bits(code, check))
    sheet.marks(Mark("its vertex $v$", outline(_DIAMOND, 0.62), INK), check, corner)

    row = _Y == 4
    most_of_row = row & (abs(_X - 3.5) < 3)
    errors = {"One bit": _ONE_BIT, "A patch": _PATCH, "Most of a row": most_of_row}
    for panel, (title, error) in zip("bcd", errors.items(), strict=True):
        sheet = diagram.sheet(code.shape, panel, title)
        sheet.marks(ERRORS, error)
        defect = DEFECTS._replace(shape=outline(_DIAMOND, 0.62))
        sheet.marks(defect, code.syndrome(error), corner)
    sheet.marks(Mark("lighter error with the same defects", CROSS, GREY), row ^ most_of_row)
    return diagram.finish(5)


def ising() -> Drawn:
    """Figure 18: the Ising model, whose checks lie on the edges."""
    code, diagram = IsingCode(_SIDE), Diagram(PAGE, 1.8, "abcde")
    for panel, title, direction in (("a", "Horizontal edge", 0), ("b", "Vertical edge", 1)):
        check = np.zeros(code.syndrome_shape, np.uint8)
        check[direction] = _ONE_BIT
        sheet = diagram.sheet(code.shape, panel, title)
        sheet.marks(SUPPORT, odd_bits(code, check))
        sheet.lines(Stroke("its edge $e$", INK, 2), _sides(check))

    band = np.isin(_Y - (abs(_X - 4) < 2), (3, 4))
    errors = {"One bit": _ONE_BIT, "A patch": _PATCH, "A spanning band": band}
    for panel, (title, error) in zip("cde", errors.items(), strict=True):
        sheet = diagram.sheet(code.shape, panel, title)
        sheet.marks(ERRORS, error)
        sheet.lines(Stroke("defect", DEFECT, 2), _sides(code.syndrome(error)))
    return diagram.finish(4)


def _sides(checks: Bits) -> NDArray[np.float64]:
    """The two ends of each of some Ising checks: the side above its face, or to the right."""
    found = np.argwhere(checks)
    above_or_right = np.array([[(0.5, -0.5), (0.5, 0.5)], [(-0.5, 0.5), (0.5, 0.5)]])
    return found[:, None, 1:] + above_or_right[found[:, 0]]


def newman_moore() -> Drawn:
    """Figure 19: a symmetry of six Sierpinski triangles, and the bits where they meet."""
    code, diagram = NewmanMooreCode(24), Diagram(COLUMN, 3.85)
    _require_symmetry(code, code.symmetry().faces)
    sheet = diagram.sheet(code.shape, overhang=0.5)
    shape = polygon([(dx, dy) for dy, dx in code.checks.taps])
    special = np.zeros(code.shape, np.uint8)
    colours = [*COLOURS[:5], SKY]
    for number, (checks, colour) in enumerate(zip(code.triangles(), colours, strict=True), 1):
        sheet.marks(Mark(f"triangle {number}", shape, colour), checks)
        special |= odd_bits(code, checks)
    sheet.marks(Mark("special site", RING, INK, 5), special)
    return diagram.finish(4)
