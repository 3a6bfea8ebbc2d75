"""Figures 12 and 13: how long the decoder works, and how it fails."""

import pandas as pd
from matplotlib.figure import Figure

from fibcode.analysis.intervals import heralded_share, mean_iterations
from fibcode.experiments.replication.figures.step import mark_step
from fibcode.figures.chart import Chart
from fibcode.figures.style import panels

MIN_FAILURES = 25
"""With fewer failures, the heralded share's error bar covers much of the plot."""

_P = "Bit-flip probability $p$"


def iterations(*, counts: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Figure 12: the mean number of iterations in a decode."""
    figure, (axes,) = panels()
    chart = Chart(axes, _P, "Mean iterations")
    chart.estimates(mean_iterations(counts[counts["noise"] == "iid"]), "iterations", joined=True)
    axes.set_ylim(bottom=0)
    mark_step(axes, counts)
    return figure, chart.finish(loc="upper left")


def heralded(*, counts: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Figure 13: the share of failures that the decoder itself reports."""
    figure, (axes,) = panels()
    chart = Chart(axes, _P, "Share of failures that are heralded")
    points = counts[(counts["noise"] == "iid") & (counts["failures"] >= MIN_FAILURES)]
    chart.estimates(heralded_share(points), "heralded share", joined=True)
    axes.set_ylim(min(0.5, axes.get_ylim()[0]), 1.01)
    mark_step(axes, points)
    return figure, chart.finish(loc="lower left")
