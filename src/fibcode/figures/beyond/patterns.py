"""Particular errors: the witnesses, and the straight lines that each decoder corrects."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from fibcode.codes.fibonacci import FibonacciCode
from fibcode.figures.beyond.series import decoder_look
from fibcode.figures.diagrams.lattice import draw_error
from fibcode.figures.style import INK, LIGHT, ORANGE, PAGE, VERMILION, styled

_OUTCOMES: dict[str, dict[str, Any]] = {
    "corrected": {"facecolor": LIGHT},
    "fails at some positions": {"facecolor": ORANGE, "hatch": "////"},
    "fails": {"facecolor": VERMILION},
}


@styled
def witness_gallery(*, witnesses: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Up to three of the smallest sizes share a row, and each larger one has the whole width."""
    sizes = list(witnesses["L"])
    small = [size for size in sizes if size <= 32]
    mosaic = [small, *([size] * len(small) for size in sizes[len(small) :])]
    heights = [1 / len(small), *[1] * (len(mosaic) - 1)]
    height = sum(heights) * PAGE / 2 + 0.2 * len(mosaic)
    figure = Figure(figsize=(PAGE, height), layout="constrained")
    grid = figure.subplot_mosaic(mosaic, height_ratios=heights)
    drawn = []
    for letter, (size, sites) in enumerate(zip(sizes, witnesses["sites"], strict=True), ord("a")):
        code = FibonacciCode(size)
        error = np.zeros(code.shape, np.uint8)
        error[tuple(np.array([site.split(":") for site in sites.split()], int).T)] = 1
        marks = {"error": error, "defect": code.syndrome(error)}
        draw_error(grid[size], *marks.values())
        grid[size].set_title(f"({chr(letter)}) $L$ = {size}, weight {error.sum()}")
        drawn += [(size, mark, y, x) for mark, bits in marks.items() for y, x in np.argwhere(bits)]
    return figure, pd.DataFrame(drawn, columns=["L", "mark", "y", "x"])


@styled
def line_map(*, lines: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """A row of panels for each decoder, and a column for each size."""
    outcome = (lines["failures"] > 0).astype(int) + (lines["failures"] == lines["tried"])
    cells = lines.drop(columns="fingerprint").assign(outcome=np.array([*_OUTCOMES])[outcome])
    decoders, sizes = list(lines["decoder"].unique()), sorted(set(lines["L"]))
    figure = Figure(figsize=(PAGE, 0.6 + 1.3 * len(decoders)), layout="constrained")
    grid = figure.subplots(len(decoders), len(sizes), squeeze=False)
    for row, decoder in zip(grid, decoders, strict=True):
        for axes, size in zip(row, sizes, strict=True):
            own = cells[(cells["decoder"] == decoder) & (cells["L"] == size)]
            if len(own):
                axes.set_title(f"{decoder_look(decoder)[0]}, $L$ = {size}", size=7)
                _cells(axes, own)
            else:
                axes.set_axis_off()
    figure.supylabel("Thickness", size=8)
    keys = [Patch(edgecolor="white", **look) for look in _OUTCOMES.values()]
    figure.legend(keys, list(_OUTCOMES), loc="outside lower center", ncols=3)
    return figure, cells


def _cells(axes: Axes, cells: pd.DataFrame) -> None:
    (x, slopes), (y, thicknesses) = (pd.factorize(cells[name]) for name in ("slope", "thickness"))
    for left, bottom, outcome in zip(x - 0.5, y - 0.5, cells["outcome"], strict=True):
        axes.add_artist(Rectangle((left, bottom), 1, 1, edgecolor="white", **_OUTCOMES[outcome]))
    axes.set_xticks(range(len(slopes)), ["∞" if slope == "1/0" else slope for slope in slopes])
    axes.set_yticks(range(len(thicknesses)), thicknesses)
    axes.set(xlim=(-0.5, len(slopes) - 0.5), ylim=(-0.5, len(thicknesses) - 0.5))
    axes.set_xlabel("Slope", size=7, labelpad=1)
    axes.tick_params(length=0, labelsize=6, colors=INK)
    axes.spines[:].set_visible(False)
