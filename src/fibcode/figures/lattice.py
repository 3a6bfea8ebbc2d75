"""Draws lattices of bits: errors as crosses, defects as boxes.

The face `[y, x]` is the unit square about the point `(x, y)`, so row 0 is at the bottom. Marks are
sized in faces, not in points, so they suit a panel of any size.

>>> from fibcode import FibonacciCode
>>> from fibcode.figures.style import panels
>>> code = FibonacciCode(16)
>>> error = np.eye(*code.shape, dtype=np.uint8)
>>> figure, (axes,) = panels()
>>> draw_error(axes, error, code.syndrome(error))
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, AffineDeltaTransform
from numpy.typing import ArrayLike

from fibcode.codes.bits import Site
from fibcode.figures.style import BLUE, GREY, INK, LIGHT, VERMILION

ERROR, DEFECT = VERMILION, BLUE
"""The colours of flipped bits and of violated checks."""

_RULING = "#CFCFCF"
_MOST_RULED = 64
"""With more columns than this, lines between the faces would hide the marks."""


def outline(shape: Path, size: float, rim: float | None = None) -> Path:
    """`shape` scaled to `size`; with a `rim`, only a band of that width inside its edge."""
    outer = shape.transformed(Affine2D().scale(size))
    if rim is None:
        return outer
    # Mirrored, the inner copy winds the other way, and so cuts a hole.
    inner = shape.transformed(Affine2D().scale(size - 2 * rim, 2 * rim - size))
    return Path.make_compound_path(outer, inner)


def polygon(corners: ArrayLike) -> Path:
    points = np.asarray(corners, float)
    return Path(np.concatenate([points, points[:1]]), closed=True)


def _cross(reach: float, half_width: float) -> Path:
    arm = np.array([1 - 1j, 1 + 1j, 1 + 1j]) * half_width + np.array([1, 1, 0]) * reach
    corners = np.concatenate([arm * 1j ** (turn + 0.5) for turn in range(4)])
    return polygon(np.column_stack([corners.real, corners.imag]))


SQUARE = polygon([(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)])
CROSS, BOX = _cross(0.27, 0.07), outline(SQUARE, 0.84, 0.1)


def draw_lattice(axes: Axes, shape: Site, *, corner: Site = (0, 0), margin: float = 0.1) -> None:
    """Make `axes` an empty lattice with `corner` at its bottom left, and a `margin` of faces."""
    rows, columns = shape
    bottom, left = corner[0] - 0.5, corner[1] - 0.5
    top, right = bottom + rows, left + columns
    if columns <= _MOST_RULED:
        lines = [[(left + x, bottom), (left + x, top)] for x in range(1, columns)]
        lines += [[(left, bottom + y), (right, bottom + y)] for y in range(1, rows)]
        ruling = LineCollection(lines, colors=_RULING, linewidths=0.3, zorder=1)
        axes.add_collection(ruling, autolim=False)
    frame = Rectangle((left, bottom), columns, rows, fill=False, edgecolor=GREY, linewidth=0.6)
    axes.add_artist(frame).set(clip_on=False, in_layout=False)
    axes.set(xlim=(left - margin, right + margin), ylim=(bottom - margin, top + margin))
    axes.set_aspect("equal")
    axes.set_axis_off()


def draw_marks(
    axes: Axes, bits: ArrayLike, mark: Path, colour: str = INK, *, zorder: float = 3
) -> None:
    """Fill `mark`, a shape about the origin, on each face where `bits` is not 0."""
    marks = PathCollection(
        [mark],
        offsets=np.argwhere(bits)[:, ::-1],
        offset_transform=axes.transData,
        transform=AffineDeltaTransform(axes.transData),  # type: ignore[arg-type]
        facecolors=colour,
        linewidths=0,
        # With one setting for all, Matplotlib would stamp the marks on whole pixels, off centre.
        antialiaseds=[True, True],
        snap=False,
        zorder=zorder,
    )
    axes.add_collection(marks, autolim=False)


def draw_crosses(axes: Axes, errors: ArrayLike, colour: str = ERROR) -> None:
    draw_marks(axes, errors, CROSS, colour, zorder=4)


def draw_boxes(axes: Axes, defects: ArrayLike, colour: str = DEFECT) -> None:
    draw_marks(axes, defects, BOX, colour)


def shade(axes: Axes, faces: ArrayLike, colour: str = LIGHT, **style: Any) -> None:
    """Tint whole faces, beneath everything else. `style` is that of a Matplotlib patch."""
    # One path of runs along the rows: separate squares would show seams between them.
    steps = np.diff(np.asarray(faces) != 0, axis=1, prepend=False, append=False)
    ends = np.argwhere(steps).reshape(-1, 2, 2) - 0.5
    runs = [polygon([(a, y), (b, y), (b, y + 1), (a, y + 1)]) for (y, a), (_, b) in ends]
    style = {"facecolor": colour, "linewidth": 0, "zorder": 0.5, "in_layout": False} | style
    axes.add_artist(PathPatch(Path.make_compound_path(*runs), **style))


def draw_error(axes: Axes, error: ArrayLike, syndrome: ArrayLike) -> None:
    """A lattice with an error's crosses and a syndrome's boxes."""
    rows, columns = np.shape(error)
    draw_lattice(axes, (rows, columns))
    draw_boxes(axes, syndrome)
    draw_crosses(axes, error)
