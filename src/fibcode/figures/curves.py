"""Panels of failure curves, with a colour for each size."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from fibcode.figures.chart import Chart
from fibcode.figures.series import decoder_look, share_legend
from fibcode.figures.style import INK, PAGE, distinct_styles, panels

_MARKS: tuple[dict[str, Any], ...] = (
    {},
    {"markerfacecolor": "white", "linestyle": ":"},
    {"linestyle": "--", "alpha": 0.5},
)


def curve_panels(
    groups: Mapping[str, pd.DataFrame],
    *,
    xlabel: str = "Error rate $p$",
    rows: int = 1,
    log: bool = True,
) -> tuple[Figure, pd.DataFrame]:
    """A panel for each title. Within one, each further decoder or variant has another stroke."""
    figure, axes = panels(*groups, width=PAGE, height=2.6 * rows + 0.3, rows=rows)
    numbers, styles = [], distinct_styles(size for one in groups.values() for size in one["L"])
    for panel, letter, points in zip(axes, "abcdefgh", groups.values(), strict=False):
        chart = Chart(panel, xlabel, "Failure rate", letter, styles)
        panel.set_yscale("log" if log else "linear")
        panel.locator_params(axis="x", nbins=5)
        if not log:
            panel.sharey(axes[0])
        systems = list(points.groupby(["decoder", "variant"], sort=False))
        for i, ((decoder, variant), curves) in enumerate(systems):
            name, look = decoder_look(str(decoder))[0], _MARKS[i % len(_MARKS)]
            name += f", {variant}" * (sum(key[0] == decoder for key, _ in systems) > 1)
            chart.estimates(
                without_idle_limits(curves) if log else curves, name, joined=True, **look
            )
            if len(systems) > 1:
                chart.key(name, color=INK, marker="o", linewidth=0.6, **look)
        numbers.append(chart.finish())
    share_legend(figure, 8 if rows == 1 and len(styles) <= 5 else 5)
    return figure, pd.concat(numbers, ignore_index=True)


def without_idle_limits(rates: pd.DataFrame) -> pd.DataFrame:
    """Leave out a point with no failures if one of its size, at a higher p, has as low a limit."""
    falling = rates.sort_values("p", ascending=False)
    tightest = falling.groupby("L")["high"].transform(lambda high: high.cummin().shift())
    return falling[(falling["failures"] > 0) | ~(falling["high"] >= tightest)].sort_index()
