"""The distance against L, and the low end of the weight distribution."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from fibcode.figures.chart import Chart
from fibcode.figures.series import size_chart
from fibcode.figures.style import BLUE, GREY, PAGE, panels


def distance(*, distances: pd.DataFrame, weights: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    figure, (left, right) = panels("The distance", "The lightest codewords", width=PAGE)
    growth = size_chart(left, distances["L"], "Distance $d$")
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
