"""Every decoder on the same errors, with the bounds that none can pass."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fibcode.analysis.capacity import capacity_limit, sphere_packing
from fibcode.analysis.counts import default_rates
from fibcode.figures.series import DECODERS, SeriesChart, decoder_look, share_legend
from fibcode.figures.style import GREY, INK, LIGHT, PAGE, panels


def iid(*, counts: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    return _compare(counts, "iid", "Bit-flip probability $p$")


def spanning(*, counts: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    return _compare(counts, "spanning", "Row, column and bit-flip probability $p$")


def _compare(counts: pd.DataFrame, noise: str, label: str) -> tuple[Figure, pd.DataFrame]:
    rates = default_rates(counts[counts["noise"] == noise])
    sizes = sorted(set(rates["L"]))
    rows = max(1, (len(sizes) + 1) // 2)
    figure, grid = panels(
        *(f"$L$ = {size}" for size in sizes), width=PAGE, height=0.5 + 2.3 * rows, rows=rows
    )
    charts = [
        SeriesChart(axes, label, r"Failure rate $p_\mathrm{fail}$", chr(ord("a") + i))
        for i, axes in enumerate(grid)
    ]
    least = rates["low"].where(rates["low"] > 0, rates["high"]).min() / 2
    for chart, size in zip(charts, sizes, strict=False):
        chart.axes.set(yscale="log", xlim=(0, 0.42), ylim=(least, 1.5))
        points = rates[rates["L"] == size]
        for decoder in dict.fromkeys([*DECODERS, *sorted(points["decoder"])]):
            if len(own := points[points["decoder"] == decoder]):
                name, look = decoder_look(decoder)
                chart.key(name, linewidth=0.6, **look)
                chart.estimates(own, decoder, joined=True, **look)
        _bounds(chart, size, least)
    numbers = pd.concat([chart.finish() for chart in charts], ignore_index=True)
    share_legend(figure, 4)
    return figure, numbers


def _bounds(chart: SeriesChart, size: int, least: float) -> None:
    n, p = size**2 // 2, np.linspace(0.005, 0.42, 167)
    bound = sphere_packing(n, size, p)
    p, bound = p[bound > least / 100], bound[bound > least / 100]
    chart.axes.fill_between(p, least / 100, bound, color=LIGHT, alpha=0.6, linewidth=0, zorder=0)
    chart.curve(p, bound, "sphere-packing bound", size, color=GREY, linewidth=0.8)
    limit = capacity_limit(n, size)
    chart.curve([limit] * 2, [least, 1.5], "capacity", size, color=INK, linestyle=":")
