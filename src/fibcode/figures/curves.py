"""Panels of failure curves, with a colour for each size, and a line where they cross."""

import textwrap
from collections.abc import Iterator, Mapping
from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from fibcode.analysis.counts import where
from fibcode.analysis.curves import options_in
from fibcode.figures.chart import Chart
from fibcode.figures.series import decoder_look, share_legend
from fibcode.figures.style import COLUMN, INK, PAGE, distinct_styles, panels
from fibcode.sampling.point import assignments

Drawn = tuple[Figure, pd.DataFrame]
"""A figure, and the numbers that it shows."""

_STROKES: tuple[dict[str, Any], ...] = (
    {},
    {"markerfacecolor": "white", "linestyle": ":"},
    {"linestyle": "--", "alpha": 0.5},
)


def curve_panels(
    groups: Mapping[str, pd.DataFrame],
    crossings: pd.DataFrame,
    *,
    xlabel: str = "Error rate $p$",
    log: bool = True,
) -> Drawn:
    """A panel for each title, with its rows of `curves` and their `crossings`."""
    charts = charts_for(groups, xlabel, log=log)
    for chart, curves in charts:
        draw_curves(chart, curves, crossings)
    return finished(charts)


def charts_for(
    groups: Mapping[str, pd.DataFrame],
    xlabel: str = "Error rate $p$",
    ylabel: str = "Failure rate",
    *,
    log: bool = True,
    kind: type[Chart] = Chart,
    columns: int = 0,
    height: float = 2.5,
) -> list[tuple[Chart, pd.DataFrame]]:
    """An empty panel for each title, with its rows. A title is shown as it is, with no formulas."""
    columns = columns or max(1, min(len(groups), 2 if len(groups) == 4 else 3))
    rows, letters = max(1, -(-len(groups) // columns)), 44 if columns < 3 else 32
    width = min(PAGE, COLUMN * columns)
    titles = [_wrapped(x, letters, width / columns - 0.6).replace("$", r"\$") for x in groups]
    height += 0.14 * max((title.count("\n") for title in titles), default=0)
    _, axes = panels(*titles, width=width, height=height * rows + 0.3, rows=rows)
    styles = distinct_styles(size for one in groups.values() for size in one.get("L", ()))
    charts = []
    for i, (panel, points) in enumerate(zip(axes, groups.values(), strict=False)):
        panel.set_yscale("log" if log else "linear")
        panel.locator_params(axis="x", nbins=5 if columns < 3 else 4)
        charts.append((kind(panel, xlabel, ylabel, chr(ord("a") + i), styles), points))
    return charts


def _wrapped(title: str, letters: int, inches: float) -> str:
    """In lines of at most so many letters, and fewer if those are too wide."""
    text = textwrap.fill(title, letters, max_lines=6, placeholder=" ...")
    font, measure = FontProperties(size=8), TextToPath().get_text_width_height_descent
    widest = max(measure(line, font, ismath=False)[0] for line in f"(a) {text}".splitlines())
    return text if widest <= 72 * inches or letters < 10 else _wrapped(title, letters - 2, inches)


def draw_curves(chart: Chart, curves: pd.DataFrame, crossings: pd.DataFrame | None = None) -> None:
    """Draw each system in a stroke of its own, and mark where its two largest sizes cross.

    The legend names a system by its decoder, unless the rows have a column `series`.
    """
    systems = list(_named(curves))
    for (name, points), look in zip(systems, cycle(_STROKES), strict=False):
        shown = without_idle_limits(points) if chart.axes.get_yscale() == "log" else points
        chart.estimates(shown, name if len(systems) > 1 else "failure rate", joined=True, **look)
        if len(systems) > 1:
            chart.key(name, color=INK, marker="o", linewidth=0.6, **look)
        if crossings is not None:
            for _, row in where(crossings, system=points["system"].iloc[0]).tail(1).iterrows():
                label = f"crossing, {name}" if look else "crossing"
                chart.band(row, label, look.get("linestyle", "-"))


def finished(charts: list[tuple[Chart, pd.DataFrame]]) -> Drawn:
    """The figure of these panels, with one legend. With none there is one, which says so."""
    drawn = [chart for chart, _ in charts] or [Chart(panels()[1][0], "", "")]
    numbers = pd.concat([chart.finish() for chart in drawn], ignore_index=True)
    figure = drawn[0].axes.get_figure(root=True)
    assert figure is not None
    share_legend(figure, 5 if figure.get_figwidth() > COLUMN else 3)
    return figure, numbers


def _named(curves: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    systems = [points for _, points in curves.groupby("system", sort=False)]
    decoders = [points["decoder"].iloc[0] for points in systems]
    for points, decoder in zip(systems, decoders, strict=True):
        row = points.iloc[0].to_dict()
        options = assignments(options_in(row, "decoder")) * (decoders.count(decoder) > 1)
        yield row.get("series", ", ".join([decoder_look(decoder)[0], *options])), points


def without_idle_limits(rates: pd.DataFrame) -> pd.DataFrame:
    """Leave out a point with no failures if one of its size, at a higher p, has as low a limit."""
    falling = rates.sort_values("p", ascending=False)
    tightest = falling.groupby("L")["high"].transform(lambda high: high.cummin().shift())
    return falling[(falling["value"] > 0) | ~(falling["high"] >= tightest)].sort_index()
