"""A diagram that keeps a table of all that it draws, and makes its own key."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox, TransformedBbox
from numpy.typing import ArrayLike

from fibcode.codes.bits import Bits, Site
from fibcode.figures import lattice

Drawn = tuple[Figure, pd.DataFrame]
Point = tuple[float, float]
"""A place on the lattice, or a step across it, as `(y, x)`."""


class Mark(NamedTuple):
    """One kind of thing on the faces. With no shape, it tints them."""

    name: str
    shape: Path | None
    colour: str
    zorder: float = 3
    hatch: str | None = None


class Stroke(NamedTuple):
    """One kind of line."""

    name: str
    colour: str
    width: float
    zorder: float = 2
    dashes: Any = "solid"


ERRORS = Mark("flipped bit", lattice.CROSS, lattice.ERROR, 4)
DEFECTS = Mark("defect", lattice.BOX, lattice.DEFECT)
RING = lattice.outline(Path.circle(radius=0.5), 1.2, 0.09)
SUPPORT = Mark("bit of the check", None, "#F8E3B0", 0.5)


def ones_at(shape: Site, sites: Iterable[Site]) -> Bits:
    bits = np.zeros(shape, np.uint8)
    for site in sites:
        bits[site] = 1
    return bits


class Diagram:
    """A figure of lattices, laid out by a Matplotlib mosaic of panel letters, such as "ab;cc"."""

    def __init__(self, width: float, height: float, mosaic: str = "a", **grid: Any) -> None:
        self.figure = Figure(figsize=(width, height), layout="constrained")
        self._axes = self.figure.subplot_mosaic(mosaic, **grid)
        self._sheets: list[Sheet] = []

    def sheet(self, shape: Site, panel: str = "a", title: str = "", **view: Any) -> "Sheet":
        axes = self._axes[panel]
        axes.set_anchor("N")
        if title:
            axes.set_title(f"({panel}) {title}", pad=3, y=1)
        self._sheets.append(Sheet(axes, panel, shape, **view))
        return self._sheets[-1]

    def finish(self, columns: int) -> Drawn:
        """The figure, with its key in that many columns, and a row for each mark and line."""
        key = {name: icon for sheet in self._sheets for name, icon in sheet.key.items()}
        self.figure.legend(
            key.values(),
            key.keys(),
            loc="outside lower center",
            ncols=columns,
            borderpad=0,
            columnspacing=1.4,
            handlelength=1.4,
            handletextpad=0.5,
            labelspacing=0.5,
        )
        return self.figure, pd.DataFrame([row for sheet in self._sheets for row in sheet.rows])


class Sheet:
    """One panel: a torus of `shape`, or the `window` of it whose bottom left is `corner`.

    Edges and marks may stand out of the frame by `overhang` faces.
    """

    def __init__(
        self,
        axes: Axes,
        panel: str,
        shape: Site,
        *,
        corner: Site = (0, 0),
        window: Site | None = None,
        overhang: float = 0,
    ) -> None:
        self.axes, self.shape = axes, shape
        self.rows: list[dict[str, Any]] = []
        self.key: dict[str, Artist] = {}
        self._about = {"panel": panel, "rows": shape[0], "columns": shape[1]}
        (bottom, left), (rows, columns) = corner, window or shape
        self._shown = np.zeros(shape, np.bool_)
        self._shown[bottom : bottom + rows, left : left + columns] = True
        self._frame = Bbox.from_bounds(left - 0.5, bottom - 0.5, columns, rows).padded(overhang)
        lattice.draw_lattice(axes, (rows, columns), corner=corner, margin=overhang + 0.1)

    def marks(self, mark: Mark, bits: ArrayLike, offset: Point = (0, 0)) -> None:
        """Put `mark` on each face where `bits` is 1, or `offset` away from its centre."""
        shown = np.logical_and(bits, self._shown)
        if not shown.any():
            return
        if mark.shape is None:
            style: dict[str, Any] = {"facecolor": mark.colour, "linewidth": 0}
            if mark.hatch:
                style = {"facecolor": "none", "edgecolor": mark.colour, "hatch": mark.hatch}
                style |= {"linewidth": 0.4, "hatch_linewidth": 0.4}
            lattice.shade(self.axes, shown, zorder=mark.zorder, **style)
            self.key[mark.name] = Patch(**style)
        else:
            moved = mark.shape.transformed(Affine2D().translate(offset[1], offset[0]))
            lattice.draw_marks(self.axes, shown, moved, mark.colour, zorder=mark.zorder)
            box = mark.shape.get_extents()
            icon = mark.shape.transformed(Affine2D().translate(*-box.get_points().mean(axis=0)))
            size = min(7.5, 9 * box.width)
            self.key[mark.name] = Line2D(
                [], [], ls="", marker=icon, ms=size, color=mark.colour, mew=0
            )
        for y, x in (np.argwhere(shown) + offset).tolist():
            self.rows.append({**self._about, "mark": mark.name, "x": x, "y": y})

    def error(self, error: Bits, syndrome: Bits) -> None:
        self.marks(ERRORS, error)
        self.marks(DEFECTS, syndrome)

    def edges(self, stroke: Stroke, pairs: Iterable[tuple[Site, Site]], over: Bits) -> None:
        """Join faces the short way round the torus, arching over any face in `over` on the way."""
        size, lines = np.array(self.shape), []
        for u, v in pairs:
            if not (self._shown[u] or self._shown[v]):
                continue
            step = (np.subtract(v, u) + size // 2) % size - size // 2
            arched = not (step % 2).any() and over[tuple((u + step // 2) % size)]
            t = np.linspace(0, 1, 9 if arched else 2)
            line = u + np.outer(t, step) + np.outer(1.7 * t * (1 - t), (1, 0))
            lines.append(line)
            if (u + step != v).any():
                lines.append(line + (v - line[-1]))
            self._record(stroke, u, v)
        self._stroke(stroke, lines, clip=True)

    def lines(self, stroke: Stroke, pairs: ArrayLike) -> None:
        """Straight lines between pairs of points."""
        lines = list(np.array(pairs))
        for start, end in lines:
            self._record(stroke, start, end)
        self._stroke(stroke, lines, clip=False)

    def label(self, text: str, at: Point) -> None:
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
        self.axes.text(at[1], at[0], text, ha="center", va="center", bbox=backing)

    def _record(self, stroke: Stroke, start: Point, end: Point) -> None:
        ends = {"x": start[1], "y": start[0], "x_end": end[1], "y_end": end[0]}
        self.rows.append({**self._about, "mark": stroke.name, **ends})

    def _stroke(self, stroke: Stroke, lines: list[np.ndarray], *, clip: bool) -> None:
        if not lines:
            return
        style = {"color": stroke.colour, "linewidth": stroke.width, "linestyle": stroke.dashes}
        drawn = LineCollection([line[:, ::-1] for line in lines], zorder=stroke.zorder, **style)
        self.axes.add_collection(drawn, autolim=False)
        drawn.set(snap=False, in_layout=False, clip_on=clip)
        drawn.set_capstyle("round" if stroke.dashes == "solid" else "butt")
        drawn.set_clip_box(TransformedBbox(self._frame, self.axes.transData))
        self.key[stroke.name] = Line2D([], [], **style)
