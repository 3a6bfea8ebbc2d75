"""The error rate at which the probe decoder's weights change their order."""

import pandas as pd
from matplotlib.axes import Axes

from fibcode.figures.style import GREY

STEP = 0.2
"""Here log((1 - p) / p) = 2 log 2, so two degenerate edges weigh as much as a plain one."""


def mark_step(axes: Axes, points: pd.DataFrame) -> None:
    """Draw a labelled line at `STEP`, if the points reach to both sides of it."""
    if points["p"].min() < STEP < points["p"].max():
        axes.axvline(STEP, color=GREY, linewidth=0.6, linestyle=":")
        place = {"xycoords": axes.get_xaxis_transform(), "textcoords": "offset points"}
        look = {"rotation": 90, "ha": "right", "va": "top", "color": GREY, "fontsize": 6}
        axes.annotate("weights tie", (STEP, 1), (-1, -2), **place, **look)  # type: ignore[arg-type]
