"""The least weight of a codeword, and of an error that defeats the probe decoder."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, StrMethodFormatter

from fibcode.figures.beyond.series import SeriesChart
from fibcode.figures.chart import Chart
from fibcode.figures.style import BLUE, GREEN, GREY, INK, PAGE, VERMILION, panels, styled


@styled
def distance(*, distances: pd.DataFrame, weights: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    figure, (left, right) = panels("The distance", "The lightest codewords", width=PAGE)
    growth = _against_size(left, distances["L"], "Distance $d$")
    for method, marker in zip(distances["method"].unique(), "osD^P", strict=False):
        rows = distances[distances["method"] == method]
        look: dict[str, Any] = {"color": BLUE, "marker": marker, "markersize": 4.5}
        growth.estimates(rows.assign(value=rows["low"]), method, "L", **look)
        growth.key(method, linestyle="none", **look)
    growth.curve(distances["L"], distances["L"], "$d = L$", color=GREY, linestyle=":")
    for size, value in zip(distances["L"], distances["low"], strict=True):
        left.annotate(
            str(value), (size, value), (-3, 4), textcoords="offset points", ha="right", size=7
        )
    left.margins(0.1)

    spectrum = Chart(right, "Weight, in units of $d$", "Codewords", "b")
    right.set_yscale("log")
    relative = weights["weight"] / weights["L"].map(distances.set_index("L")["low"])
    exact = dict.fromkeys(("value", "low", "high"), weights["codewords"])
    spectrum.estimates(weights.assign(relative=relative, **exact), "codewords", "relative")
    right.set_ylim(top=weights["codewords"].max() * 30)
    numbers = [growth.finish(loc="upper left"), spectrum.finish(loc="upper left", ncols=3)]
    return figure, pd.concat(numbers, ignore_index=True)


@styled
def least_failing_weight(*, least_weight: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    figure, (axes,) = panels(height=3.1)
    sizes = least_weight["L"]
    chart = _against_size(axes, sizes, "Least failing weight $t$")
    chart.curve(sizes, least_weight["half_distance"], "$d/2$", color=GREEN)
    chart.published(sizes, least_weight["paper"])
    if "ours" in least_weight:
        chart.curve(sizes, least_weight["ours"], "our fit")
    chart.curve(sizes, sizes, "$L$: the diagonal", color=INK, linestyle=":")
    for exact, rows in least_weight.groupby("exact"):
        label, marker = ("exact", "o") if exact else ("witness: an upper bound", "v")
        look: dict[str, Any] = {"color": VERMILION, "marker": marker, "markersize": 5}
        low = rows["weight"] if exact else np.nan
        bounds = rows.assign(value=rows["weight"], low=low, high=rows["weight"])
        chart.estimates(bounds, label, "L", **look)
        chart.key(label, linestyle="none", **look)
    for size, weight in zip(sizes, least_weight["weight"], strict=True):
        axes.annotate(str(weight), (size, weight), (4, -9), textcoords="offset points", size=7)
    axes.margins(0.08)
    return figure, chart.finish(loc="upper left")


def _against_size(axes: Axes, sizes: pd.Series, label: str) -> Chart:
    chart = SeriesChart(axes, "Lattice size $L$", label)
    axes.set(xscale="log", yscale="log")
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    chart.size_ticks(sizes)
    return chart
