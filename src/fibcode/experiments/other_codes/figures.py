"""Each code's failure curves, under each noise model, and the effect of more duplication."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fibcode.analysis.capacity import majority_failure_rate
from fibcode.figures.chart import Chart
from fibcode.figures.series import series_against_size, series_looks
from fibcode.figures.style import INK, PAGE, panels

_NAMES = {
    "fibonacci": "Fibonacci",
    "newman-moore": "Newman-Moore",
    "eight-vertex": "Eight-vertex",
    "ising": "Ising",
    "probe": "probes",
    "line-matching": "line matching",
    "majority": "majority vote",
    "toom": "Toom's rule",
    "iid": "bit flips",
    "spanning": "spanning noise",
}

_RING: dict = {
    "marker": "o",
    "markersize": 8,
    "markerfacecolor": "none",
    "color": INK,
    "linestyle": "none",
}


def failure_curves(*, curves: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """A row of panels for each code and decoder, and a column for each noise model."""
    systems: list[tuple[Any, pd.DataFrame]] = list(
        curves.groupby(["code", "decoder", "variant"], sort=False)
    )
    noises = list(curves["noise"].unique())
    cases: list[Any] = [(*system, noise, points) for system, points in systems for noise in noises]
    rows = max(1, len(systems))
    titles = [_title(*case[:-1]) for case in cases]
    figure, axes = panels(*titles, width=PAGE, height=0.4 + 1.6 * rows, rows=rows)
    if not cases:
        return figure, Chart(axes[0], "Error rate $p$", "Failure rate").finish()

    numbers = []
    for index, (_, decoder, _, noise, points) in enumerate(cases):
        row, column = divmod(index, len(noises))
        chart = Chart(
            axes[index],
            "Error rate $p$" if row == rows - 1 else "",
            "Failure rate" if column == 0 else "",
            chr(ord("a") + index),
        )
        points = points[points["noise"] == noise]
        closed = (decoder, noise) == ("majority", "iid")
        chart.estimates(points, f"{decoder}, {noise}", joined=not closed)
        for size in sorted(points["L"].unique()) if closed else ():
            p = np.linspace(points["p"].min(), 0.5, 200)
            chart.curve(p, majority_failure_rate(size**2, p), "closed form", size, linewidth=0.6)
        chart.axes.set(xlim=(0, 0.505), ylim=(-0.04, 1.04))
        numbers.append(chart.finish(loc="best"))
    return figure, pd.concat(numbers, ignore_index=True)


def _title(code: object, decoder: object, variant: object, noise: object) -> str:
    code, decoder, noise = (_NAMES.get(str(name), name) for name in (code, decoder, noise))
    options = "" if variant == "default" else f" ({variant})"
    return f"{code}, {decoder}{options}: {noise}"


def triangles(*, duplication: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """The failure rate on each lattice against the size of the symmetry's triangles."""
    figure, (axes,) = panels(height=3.4)
    chart = Chart(axes, "Width of the triangle", "Failure rate")
    axes.set_xscale("log")
    lattices = duplication.groupby(["L", "height", "noise", "p"])
    for ((width, height, noise, p), points), look in zip(
        lattices, cycle(series_looks()), strict=False
    ):
        name = f"{width} × {height}, $p$ = {p:g}" + ("" if noise == "iid" else f", {noise}")
        series_against_size(chart, points.assign(L=points["triangle"]), name, look)
        default = points.loc[points["is_reference"]]
        axes.plot(default["triangle"], default["value"], **_RING)
    if len(duplication):
        chart.key("first to span the lattice", **_RING)
        axes.set_ylim(bottom=0)
        chart.size_ticks(duplication["triangle"].unique())
    return figure, chart.finish(loc="upper center", bbox_to_anchor=(0.45, -0.17), ncols=2)
