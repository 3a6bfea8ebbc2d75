"""A panel of curves for each system."""

import pandas as pd

from fibcode.analysis.intervals import heralded_share
from fibcode.figures.curves import Drawn, charts_for, curve_panels, draw_curves, finished

MAX_PANELS = 24


def linear(*, curves: pd.DataFrame, crossings: pd.DataFrame) -> Drawn:
    return curve_panels(by_system(curves), crossings, log=False)


def logarithmic(*, curves: pd.DataFrame, crossings: pd.DataFrame) -> Drawn:
    charts = charts_for(by_system(curves))
    for chart, rows in charts:
        chart.log_rates(rows["p"])
        draw_curves(chart, rows, crossings)
    return finished(charts)


def heralded(*, curves: pd.DataFrame) -> Drawn:
    charts = charts_for(by_system(curves), ylabel="Heralded share of the failures", log=False)
    for chart, rows in charts:
        chart.estimates(heralded_share(rows), "heralded share", joined=True)
        chart.axes.set_ylim(-0.03, 1.03)
    return finished(charts)


def by_system(curves: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The rows of each system that is drawn."""
    return {str(system): rows for system, rows in list(curves.groupby("system"))[:MAX_PANELS]}
