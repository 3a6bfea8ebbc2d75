"""The probe decoder with more duplication, and with union-find in place of matching."""

from itertools import cycle

import pandas as pd
from matplotlib.figure import Figure

from fibcode.figures.chart import Chart
from fibcode.figures.style import COLOURS, INK, MARKERS, PAGE, panels, styled


@styled
def triangles(*, duplication: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """The failure rate on each lattice against the size of the symmetry's triangles."""
    figure, (axes,) = panels(height=3.4)
    chart = Chart(axes, "Width of the triangle", "Failure rate")
    axes.set_xscale("log")
    lattices = duplication.groupby(["L", "height", "noise", "p"])
    for ((width, height, noise, p), points), look in zip(lattices, cycle(_looks()), strict=False):
        name = f"{width} × {height}, $p$ = {p:g}" + ("" if noise == "iid" else f", {noise}")
        _against_size(chart, points.assign(L=points["triangle"]), name, look)
        default = points[points["is_reference"]]
        axes.plot(default["triangle"], default["value"], **_RING)
    if len(duplication):
        chart.key("first to span the lattice", **_RING)
        axes.set_ylim(bottom=0)
        chart.size_ticks(duplication["triangle"].unique())
    return figure, chart.finish(loc="upper center", bbox_to_anchor=(0.45, -0.17), ncols=2)


@styled
def engines(*, union_find: pd.DataFrame, speed: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """What union-find costs in failures, and what it saves in time."""
    figure, axes = panels("Failures", "On the same errors", "Time", width=PAGE, height=2.6)
    points = union_find[(union_find["code"] == "fibonacci") & (union_find["noise"] == "iid")]
    ours = points[points["engine"] == "union-find"]

    rates = Chart(axes[0], "Bit-flip probability $p$", "Failure rate", "a")
    axes[0].set_yscale("log")
    rates.estimates(points[points["is_reference"]], "matching", joined=True)
    rates.estimates(ours, "union-find", markerfacecolor="white")

    cost = Chart(axes[1], "Bit-flip probability $p$", "Failures, union-find / matching", "b")
    ours = ours[ours["reference_failures"] > 0]
    bounds = {"value": ours["ratio"], "low": ours["ratio_low"], "high": ours["ratio_high"]}
    cost.estimates(ours.assign(**bounds), "ratio", joined=True, markerfacecolor="white")
    if len(ours):
        axes[1].axhline(1, color=INK, linewidth=0.6)
        rates.key("matching", color=INK, marker="o", linewidth=0.6)
        rates.key("union-find", color=INK, marker="o", markerfacecolor="white", linestyle="none")

    time = Chart(axes[2], "Lattice size $L$", "CPU seconds an iteration", "c")
    axes[2].set(xscale="log", yscale="log")
    # Not the first colours, which stand for sizes in the other panels.
    for (engine, rows), look in zip(speed.groupby("engine"), cycle(_looks()[4:]), strict=False):
        _against_size(time, rows, str(engine).replace("pymatching", "PyMatching"), look)
    time.size_ticks(speed["L"].unique())
    numbers = [rates.finish(loc="lower right"), cost.finish(loc="best"), time.finish(loc="best")]
    return figure, pd.concat(numbers, ignore_index=True)


_RING: dict = {
    "marker": "o",
    "markersize": 8,
    "markerfacecolor": "none",
    "color": INK,
    "linestyle": "none",
}


def _looks() -> list[dict[str, str]]:
    return [{"color": c, "marker": m} for c, m in zip(COLOURS, MARKERS, strict=True)]


def _against_size(chart: Chart, rows: pd.DataFrame, series: str, look: dict) -> None:
    """One series of estimates against the column `L`, joined by a line."""
    chart.estimates(rows, series, x="L", **look)
    chart.axes.plot(rows["L"], rows["value"], linewidth=0.6, color=look["color"])
    chart.key(series, linewidth=0.6, **look)
