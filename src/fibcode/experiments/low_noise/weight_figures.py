"""The lightest errors known to defeat the probe decoder, and their weight against L."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fibcode.codes.fibonacci import FibonacciCode
from fibcode.figures.lattice import draw_error
from fibcode.figures.series import size_chart
from fibcode.figures.style import GREEN, INK, PAGE, VERMILION, panels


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


def least_failing_weight(*, least_weight: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    figure, (axes,) = panels(height=3.1)
    sizes = least_weight["L"]
    chart = size_chart(axes, sizes, "Least failing weight $t$")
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
