"""The plots of the quantum study."""

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator
from scipy.optimize import brentq
from scipy.stats import entropy

from fibcode.analysis.counts import where
from fibcode.experiments.quantum.causes import CAUSES
from fibcode.experiments.quantum.tables import (
    NOISES,
    STRIKES,
    TILTED,
    timed,
    toric_floor,
    with_traits,
)
from fibcode.figures.chart import Chart
from fibcode.figures.curves import Drawn, charts_for, draw_curves, finished
from fibcode.figures.series import SeriesChart, decoder_look
from fibcode.figures.style import BLUE, INK, ORANGE, PAGE, PAPER, SKY, panels, size_style


def thresholds(*, curves: pd.DataFrame, crossings: pd.DataFrame, systems: pd.DataFrame) -> Drawn:
    shown = where(systems, code="cubic", strike=STRIKES[0], best=True)
    return _failure_rates(with_traits(curves, shown), crossings)


def strikes(*, curves: pd.DataFrame, crossings: pd.DataFrame, systems: pd.DataFrame) -> Drawn:
    shown = where(systems[systems["strike"] != STRIKES[0]], code="cubic", best=True)
    return _failure_rates(with_traits(curves, shown), crossings)


def other_codes(*, curves: pd.DataFrame, crossings: pd.DataFrame, systems: pd.DataFrame) -> Drawn:
    shown = where(systems[~systems["code"].isin(["cubic", "toric-layers", TILTED])], best=True)
    if shown["code"].nunique() > 1:
        shown = shown.assign(title=shown["title"] + ", " + shown["code"])
    figure, numbers = _failure_rates(with_traits(curves, shown), crossings)
    if shown["code"].nunique() == 1:
        figure.suptitle(shown["code"].iloc[0], size=8, parse_math=False)
    return figure, numbers


def _failure_rates(curves: pd.DataFrame, crossings: pd.DataFrame) -> Drawn:
    charts = _charts(curves)
    for chart, rows in charts:
        # Far lower rates, and those of one size, are for the control, and would crowd these out.
        sizes = rows.groupby("p")["L"].transform("nunique")
        rows = rows[(rows["p"] > rows["p"].max() / 12) & (sizes >= min(2, sizes.max()))]
        rows = rows.assign(series=rows["basis"].str.upper() + " basis")
        draw_curves(chart, rows.sort_values("basis", ascending=False, kind="stable"), crossings)
    return finished(charts)


def tilted(*, curves: pd.DataFrame, systems: pd.DataFrame) -> Drawn:
    return finished(_beside_cubic(with_traits(curves, systems), TILTED, TILTED))


def control(*, curves: pd.DataFrame, systems: pd.DataFrame) -> Drawn:
    charts = _beside_cubic(with_traits(curves, systems), "toric-layers", "stack along the axes")
    for chart, rows in charts:
        chart.log_rates(rows["p"])
        rates, strike = np.geomspace(rows["p"].min(), rows["p"].max(), 40), rows["strike"].iloc[0]
        for size in where(rows, code="toric-layers")["L"].unique() if "lines" in strike else ():
            chart.curve(
                rates, toric_floor(strike, size, rates), "least possible", size, linewidth=0.5
            )
    return finished(charts)


def _beside_cubic(curves: pd.DataFrame, code: str, name: str) -> list[tuple[Chart, pd.DataFrame]]:
    """A panel for each circuit of a control, with the cubic code over the same range of rates."""
    rows = where(curves, kind=NOISES[3], basis="z", best=True)
    rows = rows.assign(series=rows["code"].map({"cubic": "cubic code", code: name}))
    rates = rows["p"].where(rows["code"] == code).groupby(rows["title"])
    rows = rows[rows["p"].between(rates.transform("min"), rates.transform("max"))]
    charts = _charts(rows.dropna(subset="series"))
    for chart, own in charts:
        draw_curves(chart, own)
    return charts


def effort(*, curves: pd.DataFrame, crossings: pd.DataFrame, systems: pd.DataFrame) -> Drawn:
    shown = where(systems, code="cubic", strike=STRIKES[0], basis="z")
    rows = timed(with_traits(crossings, shown), curves).dropna(subset="value")
    rows = rows[rows.groupby("title")["system"].transform("nunique") > 1]
    charts = _charts(rows, "Crossing", SeriesChart)
    for chart, own in charts:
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
    return finished(charts)


def circuit_effort(
    *, curves: pd.DataFrame, crossings: pd.DataFrame, systems: pd.DataFrame
) -> Drawn:
    shown = where(systems, code="cubic", decoder="belief", basis="z")
    rows = with_traits(curves, where(shown, kind=NOISES[3], strike=STRIKES[0]))
    rows = rows[rows["L"].isin(sorted(set(rows["L"]))[-2:])]
    rows = rows[rows.groupby("system")["L"].transform("nunique") > 1]
    rows = rows.assign(title=rows["legs"].map("{:g} legs".format))
    figure, numbers = _failure_rates(rows, crossings)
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
    rows: pd.DataFrame, label: str = "Failure rate", kind: type[Chart] = Chart
) -> list[tuple[Chart, pd.DataFrame]]:
    """A logarithmic panel for each title."""
    groups = {str(title): own for title, own in rows.groupby("title", sort=False)}
    charts = charts_for(groups, ylabel=label, kind=kind)
    for chart, own in charts:
        if own["strike"].iloc[0] != STRIKES[0]:
            chart.axes.set_xlabel("Rate of strikes")
    return charts
