"""A column of panels for each size: the estimates above, and a closer look below."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import (
    LogLocator,
    MaxNLocator,
    NullFormatter,
    NullLocator,
    StrMethodFormatter,
)

from fibcode.figures.chart import Chart
from fibcode.figures.series import SeriesChart, share_legend
from fibcode.figures.style import GREY, PAGE


class SizeColumns:
    """Each size has its own logarithmic range of p, so that a steep curve fills its panel.

    Args:
        sizes: A column for each.
        xlabel: The label of the error rate.
        above: The label of the upper row, whose axis is logarithmic and shared.
        below: The label of the lower row.
        share_below: Whether that row has one axis too.
    """

    def __init__(
        self, sizes: Iterable[int], xlabel: str, above: str, below: str, share_below: bool = True
    ) -> None:
        sizes = sorted(sizes)
        self.figure = Figure(figsize=(PAGE, 4.1), layout="constrained")
        count = max(1, len(sizes))
        grid = self.figure.subplots(2, count, sharex="col", squeeze=False, height_ratios=[2, 1])
        self._charts = [
            SeriesChart(axes, xlabel * row, (above, below)[row] * (not column), "ab"[row])
            for (row, column), axes in np.ndenumerate(grid)
        ]
        self.above: dict[int, Chart] = dict(zip(sizes, self._charts[:count], strict=False))
        self.below: dict[int, Chart] = dict(zip(sizes, self._charts[count:], strict=False))
        for size, chart in self.above.items():
            chart.axes.set(title=f"$L$ = {size}", xscale="log", yscale="log")
        for row in grid if share_below else grid[:1]:
            for axes in row[1:]:
                axes.sharey(row[0])
                axes.tick_params(labelleft=False)

    def explain(self, reasons: Iterable[str]) -> None:
        """Say below the panels why a fit is missing."""
        self._charts[len(self._charts) * 3 // 4].explain(reasons)

    def finish(self) -> tuple[Figure, pd.DataFrame]:
        """The figure with one legend, and the numbers that were drawn."""
        for chart in self.above.values():
            _tick_rates(chart.axes, 3 if len(self.above) > 4 else 4)
        numbers = pd.concat([chart.finish() for chart in self._charts], ignore_index=True)
        share_legend(self.figure, 6)
        return self.figure, numbers


def ratio_axis(axes: Axes) -> None:
    """Make the vertical axis one of ratios: logarithmic, with plain labels and a line at 1."""
    axes.set_yscale("log")
    axes.axhline(1, color=GREY, linewidth=0.6)
    low, high = axes.get_ylim()
    steps = (1,) if high > 30 * low else (1, 2, 5) if high > 4 * low else (1, 1.5, 2, 3, 5, 7)
    axes.yaxis.set_major_locator(LogLocator(subs=steps) if high > 2 * low else MaxNLocator(4))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())


def _tick_rates(axes: Axes, most: int) -> None:
    low, high = axes.get_xlim()
    wide = LogLocator(subs=(1, 3) if high < 100 * low else (1,))
    axes.xaxis.set_major_locator(
        wide if high > 6 * low else MaxNLocator(most, steps=[1, 2, 4, 5, 10])
    )
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_locator(NullLocator())
