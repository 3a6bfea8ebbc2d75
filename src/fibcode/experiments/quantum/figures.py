"""The plots of the quantum study."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator
from scipy.optimize import brentq
from scipy.stats import entropy

from fibcode.analysis.counts import where
from fibcode.experiments.quantum.causes import CAUSES
from fibcode.experiments.quantum.tables import NOISES, STRIKES, TILTED, toric_floor
from fibcode.figures.chart import Chart
from fibcode.figures.curves import without_idle_limits
from fibcode.figures.series import SeriesChart, decoder_look, share_legend
from fibcode.figures.style import BLUE, INK, ORANGE, PAGE, PAPER, SKY, panels, size_style

Drawn = tuple[Figure, pd.DataFrame]

_HOLLOW: dict[str, Any] = {"markerfacecolor": "white", "linestyle": ":"}


def thresholds(*, curves: pd.DataFrame) -> Drawn:
    return _failure_rates(where(curves, code="cubic", strike=STRIKES[0], best=True))


def strikes(*, curves: pd.DataFrame) -> Drawn:
    rows = where(curves, code="cubic", best=True)
    return _failure_rates(rows[rows["strike"] != STRIKES[0]])


def other_codes(*, curves: pd.DataFrame) -> Drawn:
    rows = where(curves, best=True)
    rows = rows[~rows["code"].isin(["cubic", "toric-layers", TILTED])]
    if rows["code"].nunique() > 1:
        return _failure_rates(rows.assign(title=rows["title"] + ", " + rows["code"]))
    figure, numbers = _failure_rates(rows)
    figure.suptitle("".join(rows["code"].head(1)), size=8, parse_math=False)
    return figure, numbers


def _failure_rates(curves: pd.DataFrame) -> Drawn:
    charts = []
    for chart, rows in _charts(curves, "title", "Failure rate"):
        # Far lower rates, and those of one size, are for the control, and would crowd these out.
        sizes = rows.groupby("p")["L"].transform("nunique")
        rows = rows[(rows["p"] > rows["p"].max() / 12) & (sizes >= min(2, sizes.max()))]
        chart.axes.locator_params(axis="x", nbins=4)
        for basis, points in rows.groupby("basis"):
            look = _HOLLOW if basis == "x" else {}
            chart.estimates(without_idle_limits(points), f"{basis} basis", joined=True, **look)
            if look:
                chart.key("X basis", color=INK, marker="o", linewidth=0.6, **look)
        charts.append(chart)
    return _finished(charts)


def tilted(*, curves: pd.DataFrame) -> Drawn:
    charts = [chart for chart, _ in _beside_cubic(curves, TILTED, TILTED)]
    for chart in charts:
        chart.axes.locator_params(axis="x", nbins=4)
    return _finished(charts)


def control(*, curves: pd.DataFrame) -> Drawn:
    charts = []
    for chart, rows in _beside_cubic(curves, "toric-layers", "stack along the axes"):
        chart.log_rates(rows["p"])
        rates, strike = np.geomspace(rows["p"].min(), rows["p"].max(), 40), rows["strike"].iloc[0]
        for size in where(rows, code="toric-layers")["L"].unique() if "lines" in strike else ():
            chart.curve(
                rates, toric_floor(strike, size, rates), "least possible", size, linewidth=0.5
            )
        charts.append(chart)
    return _finished(charts)


def _beside_cubic(curves: pd.DataFrame, code: str, name: str) -> list[tuple[Chart, pd.DataFrame]]:
    """A panel for each circuit of a control, with the cubic code over the same range of rates."""
    rows = where(curves, kind=NOISES[3], basis="z", best=True)
    rows = rows[rows["code"].isin(["cubic", code])]
    rates = rows["p"].where(rows["code"] == code).groupby(rows["title"])
    rows = rows[rows["p"].between(rates.transform("min"), rates.transform("max"))]
    charts = _charts(rows, "title", "Failure rate")
    for chart, own in charts:
        for one, label, look in (("cubic", "cubic code", {}), (code, name, _HOLLOW)):
            chart.estimates(without_idle_limits(where(own, code=one)), label, joined=True, **look)
            chart.key(label, color=INK, marker="o", linewidth=0.6, **look)
    return charts


def effort(*, crossings: pd.DataFrame) -> Drawn:
    rows = where(crossings, code="cubic", strike=STRIKES[0], basis="z").dropna(subset="value")
    rows = rows[rows.groupby("title")["system"].transform("nunique") > 1]
    charts = []
    for chart, own in _charts(rows, "title", "Crossing", SeriesChart):
        chart.axes.set(xscale="log", yscale="linear", xlabel="CPU seconds a shot")
        chart.axes.tick_params(axis="x", which="minor", labelbottom=False)
        chart.axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        chart.axes.xaxis.set_major_formatter("{x:g}")
        for _, points in own.groupby(["decoder", "larger"]):
            decoder, *pair = points[["decoder", "smaller", "larger"]].iloc[0]
            name, look = decoder_look(decoder)
            marker = size_style(pair[1])["marker"]
            points = points.assign(L=pair[1])
            style = {"color": look["color"], "marker": marker}
            chart.estimates(points, name, "seconds_a_shot", joined=True, **style)
            chart.key(name, color=look["color"])
            chart.key("sizes {} and {}".format(*pair), color=INK, marker=marker, linestyle="none")
            for row in points.dropna(subset="legs").to_dict("records"):
                place = row["seconds_a_shot"], row["high"]
                chart.axes.annotate(
                    f"{row['legs']:g}",
                    place,
                    (0, 2),
                    textcoords="offset points",
                    ha="center",
                    size=6,
                )
        if (kind := own["kind"].iloc[0]) in NOISES[:2]:
            ends = own["seconds_a_shot"].min(), own["seconds_a_shot"].max()
            chart.curve(ends, [hashing_bound(kind)] * 2, "hashing bound", **PAPER)
        charts.append(chart)
    return _finished(charts, 4)


def circuit_effort(*, curves: pd.DataFrame) -> Drawn:
    rows = where(curves, code="cubic", decoder="belief", basis="z")
    rows = where(rows, kind=NOISES[3], strike=STRIKES[0])
    rows = rows[rows["L"].isin(sorted(set(rows["L"]))[-2:])]
    rows = rows[rows.groupby("system")["L"].transform("nunique") > 1]
    figure, numbers = _failure_rates(rows.assign(title=rows["legs"].map("{:g} legs".format)))
    for axes in figure.axes[1:]:
        axes.sharex(figure.axes[0])
        axes.sharey(figure.axes[0])
        axes.autoscale()
    return figure, numbers


def hashing_bound(kind: str) -> float:
    """The rate at which an error's entropy equals what the checks of a code of rate 0 can tell.

    >>> [round(hashing_bound(kind), 4) for kind in NOISES[:2]]
    [0.11, 0.1893]
    """
    paulis, bits = (1, 0.5) if kind == NOISES[0] else (3, 1)
    return brentq(lambda p: entropy([1 - p, *[p / paulis] * paulis], base=2) - bits, 0.01, 0.4)


def causes(*, causes: pd.DataFrame) -> Drawn:
    rows = causes[causes["failures"] > 0].reset_index(drop=True)
    figure, (axes,) = panels(width=PAGE, height=0.9 + 0.16 * len(rows))
    names = "wrong, and likelier than the truth", "as likely", "less likely, or no correction"
    places = np.arange(len(rows)) + 0.5 * rows.groupby("title", sort=False).ngroup()
    left = np.zeros(len(rows))
    for cause, name, colour in zip(CAUSES, names, (BLUE, SKY, ORANGE), strict=True):
        shares = rows[cause] / rows["failures"]
        axes.barh(places, shares, 0.8, left, color=colour, label=name)
        left += shares
    for place, count in zip(places, rows["failures"], strict=True):
        axes.text(1.01, place, f"{count:,}", va="center", size=7)
    titles = rows["title"].where(~rows["title"].duplicated(), "")
    axes.set_yticks(
        places, [f"{x}    $L$ = {size}" for x, size in zip(titles, rows["L"], strict=True)]
    )
    axes.set(xlabel="Share of the failures", xlim=(0, 1), ymargin=0.01)
    axes.invert_yaxis()
    figure.legend(loc="outside lower center", ncols=3)
    return figure, causes


def _charts(
    rows: pd.DataFrame, by: str, label: str, kind: type[Chart] = Chart
) -> list[tuple[Chart, pd.DataFrame]]:
    """A logarithmic panel for each value of a column. With no rows there is one, which says so."""
    groups = dict(list(rows.groupby(by, sort=False)))
    count = 1 + (len(groups) > 3) + (len(groups) > 6)
    gap = ",\n" if len(groups) > 2 * count else ", "  # three in a row leave little room
    titles = (str(title).replace("$", r"\$").replace(", ", gap) for title in groups)
    _, axes = panels(*titles, width=PAGE, height=2.5 * count + 0.4, rows=count)
    charts = []
    for i, (panel, own) in enumerate(zip(axes, groups.values(), strict=False)):
        rate = "Error rate $p$" if own["strike"].iloc[0] == STRIKES[0] else "Rate of strikes"
        panel.set_yscale("log")
        charts.append((kind(panel, rate, label, chr(ord("a") + i)), own))
    return charts


def _finished(charts: list[Chart], columns: int = 7) -> Drawn:
    charts = charts or [Chart(panels()[1][0], "", "")]
    numbers = pd.concat([chart.finish() for chart in charts], ignore_index=True)
    figure = charts[0].axes.get_figure(root=True)
    assert figure is not None
    share_legend(figure, columns)
    return figure, numbers
