"""Figures 9 and 14 to 16, as version 0.1.0 drew them."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from fibcode.analysis.ansatz import ansatz, published_parameters
from fibcode.analysis.claims.published import Published
from fibcode.analysis.claims.render import format_estimate
from fibcode.analysis.fits import by_size, headline_sizes, select
from fibcode.analysis.intervals import Floats, failure_rate
from fibcode.figures.chart import Chart
from fibcode.figures.style import GREY, panels

_PARAMETERS = ("A", "alpha", "beta", "gamma", "delta")


def failure_rates(
    *, counts: pd.DataFrame, fits: pd.DataFrame, published: Published
) -> tuple[Figure, pd.DataFrame]:
    """Figure 9: the failure rate, with the ansatz of Eq. 7 where it was fitted."""
    figure, chart = _rate_chart()
    chart.estimates(_rates(counts), "failure rate")
    steps = pd.concat([select(fits, step, "iid") for step in ("gradients", "intercepts")])
    chart.explain(steps["reason"])
    ours = {name: steps["value"][name] for name in _PARAMETERS}
    for line in by_size(fits, "line", "iid", "gradient").to_dict("records"):
        if (size := line["L"]) in headline_sizes(fits):
            p = _around(line["p_min"], line["p_max"])
            if steps["value"].notna().all():
                chart.curve(p, ansatz(size, p, **ours), "our fit", size)
            chart.published(p, ansatz(size, p, **published_parameters(published)), size)
    _cap(chart, counts)
    return figure, chart.finish(loc="upper left")


def lines(*, counts: pd.DataFrame, fits: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Figure 14: a straight line through the lowest points of each size."""
    figure, chart = _rate_chart()
    rates = _rates(counts)
    fitted = pd.Series(False, rates.index)
    intercepts = by_size(fits, "line", "iid", "intercept").set_index("L")["value"]
    for line in by_size(fits, "line", "iid", "gradient").to_dict("records"):
        size, window = line["L"], (line["p_min"], line["p_max"])
        fitted |= (rates["L"] == size) & rates["p"].between(*window)
        p = _around(*window)
        chart.curve(p, np.exp(intercepts[size]) * p ** line["value"], "straight line", size)
    chart.estimates(rates[~fitted], "outside the window", markerfacecolor="white")
    chart.estimates(rates[fitted], "inside the window")
    chart.key("not fitted", color=GREY, marker="o", markerfacecolor="white", linestyle="none")
    chart.explain(select(fits, "line", "iid")["reason"])
    _cap(chart, counts)
    return figure, chart.finish(loc="upper left")


def gradients(*, fits: pd.DataFrame, published: Published) -> tuple[Figure, pd.DataFrame]:
    """Figure 15: the gradients against L, whose slope on logarithmic axes is gamma."""
    figure, chart, L = _size_chart(fits, "gradient", "Gradient $G(L)$")
    chart.axes.set(xscale="log", yscale="log")
    chart.axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    chart.axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    chart.axes.yaxis.set_minor_formatter(NullFormatter())
    fit, paper = select(fits, "gradients", "iid"), published_parameters(published)
    chart.explain(fit["reason"])
    if fit["value"].notna().all():
        ours = fit["value"]["alpha"] * L ** fit["value"]["gamma"]
        chart.curve(L, ours, "our fit")
        chart.curve(L, ours[0] * L / L[0], "slope 1", color=GREY, linestyle=":")
        _quote(chart, r"$\gamma$", fit, "gamma")
    chart.published(L, paper["alpha"] * L ** paper["gamma"])
    chart.size_ticks({*headline_sizes(fits), *by_size(fits, "line", "iid", "gradient")["L"]})
    return figure, chart.finish(loc="upper left")


def intercepts(*, fits: pd.DataFrame, published: Published) -> tuple[Figure, pd.DataFrame]:
    """Figure 16: the intercepts against L, which give A, beta and delta."""
    figure, chart, L = _size_chart(fits, "intercept", "Intercept $I(L)$")
    fit, paper = select(fits, "intercepts", "iid"), published_parameters(published)
    chart.explain(fit["reason"])
    if (ours := fit["value"]).notna().all():
        chart.curve(L, ours["log_A"] + ours["beta"] * L ** ours["delta"], "our fit")
        _quote(chart, r"$\delta$", fit, "delta")
    chart.published(L, np.log(paper["A"]) + paper["beta"] * L ** paper["delta"])
    chart.size_ticks({*headline_sizes(fits), *by_size(fits, "line", "iid", "intercept")["L"]})
    return figure, chart.finish(loc="upper left")


def _rates(counts: pd.DataFrame) -> pd.DataFrame:
    return failure_rate(counts[(counts["noise"] == "iid") & (counts["p"] > 0)])


def _rate_chart() -> tuple[Figure, Chart]:
    figure, (axes,) = panels(height=3.1)
    chart = Chart(axes, "Bit-flip probability $p$", r"Failure rate $p_\mathrm{fail}$")
    chart.log_x()
    axes.set_yscale("log")
    return figure, chart


def _size_chart(fits: pd.DataFrame, parameter: str, label: str) -> tuple[Figure, Chart, Floats]:
    figure, (axes,) = panels()
    chart = Chart(axes, "Lattice size $L$", label)
    chart.estimates(by_size(fits, "line", "iid", parameter), parameter, "L", markersize=4.5)
    sizes = headline_sizes(fits)
    return figure, chart, np.geomspace(min(sizes), max(sizes), 25)


def _around(p_min: float, p_max: float) -> Floats:
    """The ends of a fit's window, moved out by a tenth of its logarithmic width."""
    margin = (p_max / p_min) ** 0.1
    return np.array([p_min / margin, p_max * margin])


def _cap(chart: Chart, counts: pd.DataFrame) -> None:
    """Fit the vertical axis to the data, not to the curves."""
    if len(rates := _rates(counts)):
        chart.axes.set_ylim(rates["low"].where(rates["low"] > 0, rates["high"]).min() / 3, 2)


def _quote(chart: Chart, symbol: str, fit: pd.DataFrame, parameter: str) -> None:
    value, interval = format_estimate(*(fit[key][parameter] for key in ("value", "low", "high")))
    text = f"{symbol} = {value} {interval}"
    chart.axes.text(0.98, 0.04, text, ha="right", fontsize=7, transform=chart.axes.transAxes)
