"""Figures 15 and 16, the second stage of the paper's fit, and the exponents by every method."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from fibcode.analysis.ansatz import published_parameters
from fibcode.analysis.claims.published import Published
from fibcode.analysis.fits import by_size, headline_sizes, select
from fibcode.analysis.intervals import BOUNDS, Floats
from fibcode.figures.chart import Chart
from fibcode.figures.series import SeriesChart
from fibcode.figures.style import BLUE, COLUMN, GREY, INK, PAGE, PAPER, VERMILION, panels

Law = Callable[[Floats, dict[str, float]], Floats]


def gradients(*, fits: pd.DataFrame, published: Published) -> tuple[Figure, pd.DataFrame]:
    """Figure 15: the gradients against L, whose slope on logarithmic axes is gamma."""

    def law(L: Floats, v: dict[str, float]) -> Floats:
        return v["alpha"] * L ** v["gamma"]

    figure, above, below = _stage(fits, published, "gradient", "Gradient $G(L)$", law)
    above.axes.set_yscale("log")
    above.axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    above.axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    above.axes.yaxis.set_minor_formatter(NullFormatter())
    if len(sizes := by_size(fits, "line", "iid", "gradient")["L"]):
        above.curve(sizes, sizes, "$G = L$", color=GREY, linewidth=0.5)
    return figure, pd.concat([above.finish(loc="upper left"), below.finish(above)])


def intercepts(*, fits: pd.DataFrame, published: Published) -> tuple[Figure, pd.DataFrame]:
    """Figure 16: the intercepts against L, which give A, beta and delta."""

    def law(L: Floats, v: dict[str, float]) -> Floats:
        return np.log(v["A"]) + v["beta"] * L ** v["delta"]

    figure, above, below = _stage(fits, published, "intercept", "Intercept $I(L)$", law)
    return figure, pd.concat([above.finish(loc="upper left"), below.finish(above)])


def _stage(
    fits: pd.DataFrame, published: Published, parameter: str, label: str, law: Law
) -> tuple[Figure, Chart, Chart]:
    """One parameter of the lines against L, with its law, and below that the residuals."""
    figure = Figure(figsize=(COLUMN, 3.9), layout="constrained")
    upper, lower = figure.subplots(2, sharex=True, height_ratios=[2.2, 1])
    above, below = (
        SeriesChart(upper, "", label),
        SeriesChart(lower, "Lattice size $L$", "Off by, %", "b"),
    )
    points, fitted = by_size(fits, "line", "iid", parameter), headline_sizes(fits)
    sizes = {*fitted, *points["L"]}
    upper.set_xscale("log")
    above.size_ticks(sizes)
    lower.axhline(0, color=GREY, linewidth=0.6)
    L = np.geomspace(min(sizes), max(sizes), 25)
    above.estimates(points, parameter, "L", markersize=4.5)
    above.published(L, law(L, published_parameters(published)))

    below.explain(select(fits, f"{parameter}s", "iid")["reason"])
    for variant, name, stroke in (
        ("headline", f"our second stage, up to $L$ = {max(fitted)}", "-"),
        ("larger sizes", f"with $L$ = {max(sizes)} too", ":"),
    ):
        found = select(fits, f"{parameter}s", "iid", variant)["value"]
        if len(found) and found.notna().all():
            above.curve(L, law(L, dict(found)), name, linestyle=stroke)
            predicted = law(points["L"].to_numpy(float), dict(found))
            off = points.assign(
                **{x: 100 * (points[x] - predicted) / abs(predicted) for x in BOUNDS}
            )
            face: dict[str, Any] = {"markerfacecolor": "white"} if stroke == ":" else {}
            below.estimates(off, f"residual of {variant}", "L", markersize=4.5, **face)
            below.curve(off["L"], off["value"], name, linestyle=stroke, linewidth=0.6)
    return figure, above, below


def methods(*, fits: pd.DataFrame, published: Published) -> tuple[Figure, pd.DataFrame]:
    """The two exponents of Eq. 7, by each method and window."""
    figure, both = panels(
        r"The exponent $\gamma$", r"The exponent $\delta$", width=PAGE, height=2.9
    )
    rows = fits[fits["parameter"].isin(["gamma", "delta"])].dropna(subset="value")
    rows = rows.assign(
        choice=[_choice(*row) for row in rows[["variant", "setting", "sizes"]].values]
    )
    order = ["headline", "window", "without smallest", "weighted", "larger sizes"]
    choices = [*dict.fromkeys(x for one in order for x in rows["choice"][rows["variant"] == one])]
    for axes, name in zip(both, ("gamma", "delta"), strict=True):
        axes.axvline(published[name].value, **PAPER, label="the paper")
        axes.axvline(1, color=INK, linewidth=0.5)
        for direct, colour, marker in (False, VERMILION, "s"), (True, BLUE, "o"):
            own = rows[(rows["parameter"] == name) & ((rows["fit"] == "direct") == direct)]
            y = np.array([choices.index(one) for one in own["choice"]]) + 0.28 * (direct - 0.5)
            axes.hlines(y, own["low"], own["high"], colour, linewidth=0.8)
            label = "direct fit" if direct else "the paper's two stages"
            axes.plot(own["value"], y, marker, color=colour, label=label)
        axes.set_yticks(range(len(choices)), choices if name == "gamma" else [""] * len(choices))
        axes.set(xlabel=f"$\\{name}$", ylim=(max(len(choices), 1) - 0.4, -0.6))
    if rows.empty:
        both[0].text(0.5, 0.5, "No fit", ha="center", transform=both[0].transAxes)
    figure.legend(*both[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure, rows[["parameter", "fit", "choice", *BOUNDS]]


def _choice(variant: str, setting: str, sizes: str) -> str:
    points = setting.partition("=")[2]
    return {
        "headline": f"The lowest {points} points (the default)",
        "window": f"The lowest {points} points",
        "without smallest": "Without the smallest size",
        "weighted": "Weighted by the error bars",
        "larger sizes": f"With $L$ = {sizes.split()[-1]}",
    }[variant]
