"""The figure of rare events, as version 0.1.0 drew it."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from fibcode.analysis.claims.published import Published
from fibcode.experiments.low_noise.departures import Ansatz, ansatzes
from fibcode.experiments.low_noise.rate_figures import _ansatz, _as_estimates
from fibcode.experiments.low_noise.rates import GRADIENT
from fibcode.figures.chart import Chart
from fibcode.figures.series import share_legend
from fibcode.figures.style import GREY, INK, PAGE

_P = "Bit-flip probability $p$"
_DIRECT: dict[str, Any] = {"marker": "o", "markerfacecolor": "none", "markersize": 7}
_EXACT: dict[str, Any] = {"linewidth": 3.5, "alpha": 0.25}


def rare_events(
    *,
    rates: pd.DataFrame,
    validation: pd.DataFrame,
    floors: pd.DataFrame,
    fits: pd.DataFrame | None = None,
    published: Published,
) -> tuple[Figure, pd.DataFrame]:
    figure = Figure(figsize=(PAGE, 5.2), layout="constrained")
    grid = figure.subplot_mosaic("ab\nac", width_ratios=[1.25, 1])
    titles = {"a": "The failure rate", "b": "Its gradient", "c": "Checks of splitting"}
    for letter, title in titles.items():
        grid[letter].set_title(f"({letter}) {title}")
    fitted = ansatzes(published, fits)
    charts = [
        _rates(grid["a"], rates, floors, fitted),
        _gradients(grid["b"], rates, fitted["paper"]),
        _checks(grid["c"], validation),
    ]
    numbers = pd.concat([chart.finish() for chart in charts], ignore_index=True)
    share_legend(figure, 5)
    return figure, numbers


def _rates(
    axes: Axes, rates: pd.DataFrame, floors: pd.DataFrame, fitted: dict[str, Ansatz]
) -> Chart:
    chart = Chart(axes, _P, r"Failure rate $p_\mathrm{fail}$")
    split = rates[rates["method"] == "splitting"]
    axes.set(xscale="log", yscale="log", ylim=(split["low"].min() / 30, 2))
    chart.estimates(split, "splitting")
    chart.estimates(
        rates[(rates["method"] == "direct") & (rates["value"] > 0)], "direct", **_DIRECT
    )
    chart.key("direct sampling", color=INK, linestyle="none", **_DIRECT)
    for size in split["L"].unique():
        exact = rates[(rates["method"] == "exact") & (rates["L"] == size)]
        if len(exact):
            chart.curve(exact["p"], exact["value"], "exact", size, **_EXACT)
        rungs = split.loc[split["L"] == size, "p"]
        ends = np.array([rungs.min() / 1.2, rungs.max()])
        for name, fit in fitted.items():
            _ansatz(chart, name, ends, 10 ** fit.log10_rate(size, ends), size)
        floor = floors[(floors["L"] == size) & (floors["pattern"] == "witness")].sort_values("p")
        floor = floor[(floor["share"] > 0) & floor["p"].between(*ends)]
        chart.curve(floor["p"], 10 ** floor["log10_value"], "witness's floor", size, linestyle=":")
    return chart


def _gradients(axes: Axes, rates: pd.DataFrame, paper: Ansatz) -> Chart:
    chart = Chart(axes, _P, r"$\mathrm{d} \log p_\mathrm{fail} \,/\, \mathrm{d} \log p$", "b")
    axes.set(xscale="log", ylim=(0, None), autoscaley_on=True)
    split = _as_estimates(rates[rates["method"] == "splitting"], *GRADIENT)
    chart.estimates(split, "gradient", joined=True)
    for size in split["L"].unique():
        ends = split.loc[split["L"] == size, "p"].agg(["min", "max"]) * [0.6, 1.3]
        chart.published(ends, paper.weight([size, size]), size)
    return chart


def _checks(axes: Axes, validation: pd.DataFrame) -> Chart:
    chart = Chart(axes, "Reference failure rate", "Splitting / reference", "c")
    axes.set(xscale="log", yscale="log")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.axhline(1, color=GREY, linewidth=0.6)
    looks: dict[str, dict[str, Any]] = {"exact": {}, "direct": _DIRECT | {"markersize": 4.5}}
    for reference, look in looks.items():
        chart.estimates(validation[validation["reference"] == reference], reference, "rate", **look)
    return chart
