"""The probe decoder with union-find in place of matching."""

from itertools import cycle

import pandas as pd
from matplotlib.figure import Figure

from fibcode.figures.chart import Chart
from fibcode.figures.series import series_against_size, series_looks
from fibcode.figures.style import INK, PAGE, panels


def engines(*, union_find: pd.DataFrame, speed: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """What union-find costs in failures, and what it saves in time."""
    figure, axes = panels("Failures", "On the same errors", "Time", width=PAGE, height=2.6)
    points = union_find[(union_find["code"] == "fibonacci") & (union_find["noise"] == "iid")]
    ours = points[points["engine"] == "union-find"]

    rates = Chart(axes[0], "Bit-flip probability $p$", "Failure rate", "a")
    axes[0].set_yscale("log")
    rates.estimates(points.loc[points["is_reference"]], "matching", joined=True)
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
    for (engine, rows), look in zip(
        speed.groupby("engine"), cycle(series_looks()[4:]), strict=False
    ):
        series_against_size(time, rows, str(engine).replace("pymatching", "PyMatching"), look)
    time.size_ticks(speed["L"].unique())
    numbers = [rates.finish(loc="lower right"), cost.finish(loc="best"), time.finish(loc="best")]
    return figure, pd.concat(numbers, ignore_index=True)
