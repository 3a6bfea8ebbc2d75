"""Each code's failure curves, under each noise model, and the effect of more duplication."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from fibcode.analysis.capacity import majority_failure_rate
from fibcode.analysis.counts import where
from fibcode.analysis.curves import options_in
from fibcode.figures.chart import Chart
from fibcode.figures.curves import Drawn, charts_for, draw_curves, finished
from fibcode.figures.series import series_against_size, series_looks
from fibcode.figures.style import INK, panels
from fibcode.sampling.point import assignments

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


def failure_curves(*, curves: pd.DataFrame, crossings: pd.DataFrame) -> Drawn:
    """A row of panels for each code and decoder, and a column for each noise model."""
    systems = curves.sort_values(["code", "decoder", "noise"]).groupby("system", sort=False)
    groups = {_title(points.iloc[0].to_dict()): points for _, points in systems}
    charts = charts_for(groups, log=False, columns=2, height=1.6)
    for chart, points in charts:
        draw_curves(chart, points, crossings)
        for size in where(points, decoder="majority", noise="iid")["L"].unique():
            p = np.linspace(points["p"].min(), 0.5, 200)
            chart.curve(p, majority_failure_rate(size**2, p), "closed form", size, linewidth=0.4)
        chart.axes.set(xlim=(0, 0.505), ylim=(-0.04, 1.04))
    return finished(charts)


def _title(row: dict[Any, Any]) -> str:
    code, decoder, noise = (_NAMES.get(row[x], row[x]) for x in ("code", "decoder", "noise"))
    options = assignments(options_in(row, "code") | options_in(row, "decoder"))
    return f"{', '.join([code, decoder, *options])}: {noise}"


def triangles(*, duplication: pd.DataFrame) -> Drawn:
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
