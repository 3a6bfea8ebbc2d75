"""Each code's failure curves, under each noise model."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fibcode.analysis.comparison.thresholds import majority_failure_rate
from fibcode.figures.chart import Chart
from fibcode.figures.style import PAGE, panels, styled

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


@styled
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
