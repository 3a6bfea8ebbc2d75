"""A panel for each noise, with a colour for each code and a stroke for each decoder."""

import textwrap
from itertools import cycle
from typing import Any

import pandas as pd

from fibcode.analysis.counts import where
from fibcode.analysis.intervals import BOUNDS, heralded_share
from fibcode.experiments.thresholds.comparisons import PER_ROUND
from fibcode.figures.chart import Chart
from fibcode.figures.curves import Drawn, charts_for, finished, without_idle_limits
from fibcode.figures.series import SeriesChart
from fibcode.figures.style import COLOURS, INK, MARKERS

MAX_PANELS = 24

_STROKES: tuple[dict[str, Any], ...] = (
    {"linestyle": "-"},
    {"markerfacecolor": "white", "linestyle": ":"},
    {"fillstyle": "left", "linestyle": "--"},
    {"fillstyle": "top", "linestyle": "-."},
)


def by_round(*, rates: pd.DataFrame) -> Drawn:
    rows = rates.assign(**dict(zip(BOUNDS, (rates[x] for x in PER_ROUND), strict=True)))
    return _drawn(rows[rates["rounds"] > 0], "Failure rate for a round", log=True)


def logarithmic(*, rates: pd.DataFrame, crossings: pd.DataFrame) -> Drawn:
    return _drawn(rates, "Failure rate", crossings, log=True)


def linear(*, rates: pd.DataFrame, crossings: pd.DataFrame) -> Drawn:
    return _drawn(rates, "Failure rate", crossings, log=False)


def heralded(*, rates: pd.DataFrame) -> Drawn:
    figure, numbers = _drawn(heralded_share(rates), "Heralded share of the failures", log=False)
    for axes in figure.axes if len(numbers) else ():
        axes.set_ylim(-0.03, 1.03)
    return figure, numbers


def _drawn(
    rates: pd.DataFrame, ylabel: str, crossings: pd.DataFrame | None = None, *, log: bool
) -> Drawn:
    rates = rates.astype(dict.fromkeys(("panel", "name", "decoder_name"), str))
    groups = {str(x): rows for x, rows in list(rates.groupby("panel", sort=False))[:MAX_PANELS]}
    strokes = dict(zip(rates["decoder_name"].unique(), cycle(_STROKES)))
    looks = {
        name: {"color": COLOURS[i % len(COLOURS)], "marker": MARKERS[(i + i // 7) % len(MARKERS)]}
        for i, name in enumerate(rates["name"].unique())
    }
    charts = charts_for(groups, ylabel=ylabel, log=log, kind=SeriesChart)
    for chart, rows in charts:
        if log:
            chart.log_rates(rows["p"])
        for (name, decoder), points in rows.groupby(["name", "decoder_name"], sort=False):
            shown = without_idle_limits(points) if log else points
            chart.estimates(
                shown, f"{name}; {decoder}", joined=True, **looks[name] | strokes[decoder]
            )
            chart.key(_short(str(name)), linestyle="none", **looks[name])
        for decoder in rows["decoder_name"].unique() if len(strokes) > 1 else ():
            chart.key(_short(decoder), color=INK, marker="o", linewidth=0.6, **strokes[decoder])
        if crossings is not None:
            _mark(chart, rows, crossings, strokes)
    return finished(charts)


def _mark(
    chart: Chart, rows: pd.DataFrame, crossings: pd.DataFrame, strokes: dict[str, Any]
) -> None:
    """Where each system's two largest sizes cross."""
    for system, decoder in rows[["system", "decoder_name"]].drop_duplicates().to_numpy():
        for _, row in where(crossings, system=system).tail(1).iterrows():
            label = f"crossing, {decoder}" if len(strokes) > 1 else "crossing"
            chart.band(row, _short(label), strokes[decoder]["linestyle"])


def _short(label: str) -> str:
    """A user's text for a legend, with no formula in it."""
    return textwrap.fill(label, 32).replace("$", r"\$")
