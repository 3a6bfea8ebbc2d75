"""The map of the straight lines that each decoder corrects."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from fibcode.figures.series import decoder_look
from fibcode.figures.style import INK, LIGHT, ORANGE, PAGE, VERMILION

_OUTCOMES: dict[str, dict[str, Any]] = {
    "corrected": {"facecolor": LIGHT},
    "fails at some positions": {"facecolor": ORANGE, "hatch": "////"},
    "fails": {"facecolor": VERMILION},
}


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
