"""The two threshold figures, as version 0.1.0 drew them."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fibcode.analysis.claims.published import Published
from fibcode.analysis.fits import by_size, headline_sizes, select
from fibcode.analysis.intervals import failure_rate
from fibcode.analysis.threshold import SCALING, Form, scaling
from fibcode.figures.chart import Chart
from fibcode.figures.style import PAGE, panels

_RATE = r"Failure rate $p_\mathrm{fail}$"
_MARGIN = 0.003
"""How far in p the close view reaches beyond the fitted curves."""


def iid(
    *, counts: pd.DataFrame, fits: pd.DataFrame, published: Published
) -> tuple[Figure, pd.DataFrame]:
    """The bit-flip threshold, which the paper fits but does not plot."""
    return _draw(counts, fits, published, "iid", "Bit-flip probability $p$", "exponential")


def spanning(
    *, counts: pd.DataFrame, fits: pd.DataFrame, published: Published
) -> tuple[Figure, pd.DataFrame]:
    """Figure 11. The paper's parameters give failure rates only as a plain quadratic."""
    return _draw(counts, fits, published, "spanning", "Spanning-noise rate $p$", "quadratic")


def _draw(
    counts: pd.DataFrame,
    fits: pd.DataFrame,
    published: Published,
    noise: str,
    xlabel: str,
    paper_form: Form,
) -> tuple[Figure, pd.DataFrame]:
    figure, (left, right) = panels("All points", "Near the crossing", width=PAGE, height=2.9)
    rates = failure_rate(counts[counts["noise"] == noise])
    whole, close = Chart(left, xlabel, _RATE), Chart(right, xlabel, _RATE, "b")
    whole.estimates(rates, "failure rate", joined=True)
    whole.spans(by_size(fits, "half", noise, "p_half"), 0.5, "half fail")

    fit, crossing = (select(fits, name, noise) for name in ("exponential", "crossing"))
    close.explain(fit["reason"])
    p_min, p_max = _window(fit, crossing)
    paper = [published[f"{name}_{noise}"].value for name in SCALING]
    p = np.linspace(p_min, p_max, 21)
    # The paper does not give its window, so use one as wide as ours around its threshold.
    theirs = p - p.mean() + published[f"threshold_{noise}"].value
    both = np.concatenate([p, theirs])
    near = rates[rates["p"].between(both.min() - _MARGIN, both.max() + _MARGIN)]
    # A larger lattice falls away so steeply that all its points would hide the crossing.
    near = near[near["value"] >= near["value"][near["L"].isin(headline_sizes(fits))].min()]
    fitted = bool(fit["value"].notna().all())
    close.estimates(near, "failure rate", joined=not fitted)
    if len(near):
        for size in headline_sizes(fits):
            if fitted:
                ours = fit["value"][list(SCALING)].to_numpy()
                close.curve(p, scaling("exponential", size, p, ours), "our fit", size)
            close.published(theirs, scaling(paper_form, size, theirs, paper), size)
        _leave_room(right)
        close.band(fit.T["threshold"], "our threshold", ":")
        close.band(crossing.iloc[0], "our crossing", "-.")
    opaque = {"frameon": True, "framealpha": 1, "edgecolor": "none"}
    tables = [whole.finish(loc="upper left"), close.finish(whole, loc="lower right", **opaque)]
    return figure, pd.concat(tables, ignore_index=True)


def _window(fit: pd.DataFrame, crossing: pd.DataFrame) -> tuple[float, float]:
    """The fit's range of p; failing that, one around the crossing; failing that, NaN."""
    if fit["value"].notna().all():
        return fit["p_min"].min(), fit["p_max"].max()
    return 0.95 * crossing["value"].iloc[0], 1.05 * crossing["value"].iloc[0]


def _leave_room(axes: Axes) -> None:
    """Make room below the curves for the legend, and fix the view."""
    low, high = axes.get_ylim()
    axes.set(xlim=axes.get_xlim(), ylim=(low - 0.2 * (high - low), high))
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
