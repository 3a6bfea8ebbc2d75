"""Figures 9 and 14: the failure rate under bit flips, its fits, and how far they miss."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fibcode.analysis.ansatz import ansatz, published_parameters
from fibcode.analysis.claims.published import Published
from fibcode.analysis.fits import by_size, headline_sizes, select
from fibcode.analysis.intervals import BOUNDS, Floats, failure_rate
from fibcode.figures.by_size import SizeColumns, ratio_axis
from fibcode.figures.curves import without_idle_limits
from fibcode.figures.style import GREY, INK

_SATURATED = 0.6
"""Higher failure rates are left to the plot of the threshold."""


def failure_rates(
    *, counts: pd.DataFrame, fits: pd.DataFrame, published: Published
) -> tuple[Figure, pd.DataFrame]:
    """Figure 9: the failure rate, with the ansatz of Eq. 7 where it was fitted."""
    grid, windows = _rate_panels(counts, fits, headline_sizes(fits), "Measured / fit")
    fit, paper = select(fits, "direct", "iid"), published_parameters(published)
    grid.explain(fit["reason"])
    ours = {name: fit["value"][name] for name in paper}
    for size, window in windows.items():
        p, above, below = _around(window["p"]), grid.above[size], grid.below[size]
        above.published(p, ansatz(size, p, **paper), size)
        theirs = _over(window, ansatz(size, window["p"].to_numpy(), **paper))
        below.estimates(theirs, "over the paper's fit", joined=True, color=GREY, linestyle="--")
        if fit["value"].notna().all():
            above.curve(p, ansatz(size, p, **ours), "our fit", size)
            misses = _over(window, ansatz(size, window["p"].to_numpy(), **ours))
            below.estimates(misses, "over our fit", joined=True)
    return _finish(grid)


def lines(*, counts: pd.DataFrame, fits: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    """Figure 14: a straight line through the lowest points of each size."""
    sizes = sorted({int(size) for size in select(fits, "line", "iid")["sizes"]})
    grid, windows = _rate_panels(counts, fits, sizes, "Measured / line")
    grid.explain(select(fits, "line", "iid")["reason"])
    gradients, intercepts = (
        by_size(fits, "line", "iid", name).set_index("L")["value"]
        for name in ("gradient", "intercept")
    )
    for size, window in windows.items():
        ends, sampled = (
            np.exp(intercepts[size] + gradients[size] * np.log(p))
            for p in (_around(window["p"]), window["p"].to_numpy())
        )
        grid.above[size].curve(_around(window["p"]), ends, "straight line", size)
        grid.below[size].estimates(_over(window, sampled), "over the line", joined=True)
    return _finish(grid)


def _rate_panels(
    counts: pd.DataFrame, fits: pd.DataFrame, sizes: list[int], below: str
) -> tuple[SizeColumns, dict[int, pd.DataFrame]]:
    """The measured rates of each size, and those of its points that are fitted."""
    grid = SizeColumns(sizes, "Bit-flip probability $p$", r"Failure rate $p_\mathrm{fail}$", below)
    rates = failure_rate(counts[(counts["noise"] == "iid") & (counts["p"] > 0)])
    ranges, windows = by_size(fits, "line", "iid", "gradient").set_index("L"), {}
    for size, chart in grid.above.items():
        own = without_idle_limits(rates[rates["L"] == size])
        inside = pd.Series(False, own.index)
        if size in ranges.index:
            inside = own["p"].between(ranges["p_min"][size], ranges["p_max"][size])
            windows[size] = own[inside & (own["failures"] > 0)]
        outside = own[~inside & (own["value"] <= _SATURATED)]
        chart.estimates(own[inside], "inside the window")
        chart.estimates(outside, "outside the window", markerfacecolor="white")
        for label, face in ("fitted", INK), ("not fitted", "white"):
            chart.key(label, color=INK, marker="o", markerfacecolor=face, linestyle="none")
    return grid, windows


def _over(rates: pd.DataFrame, predicted: Floats) -> pd.DataFrame:
    return rates.assign(**{name: rates[name] / predicted for name in BOUNDS})


def _around(p: pd.Series) -> Floats:
    """The ends of a fit's window, moved out by a tenth of its logarithmic width."""
    margin = (p.max() / p.min()) ** 0.1
    return np.array([p.min() / margin, p.max() * margin])


def _finish(grid: SizeColumns) -> tuple[Figure, pd.DataFrame]:
    for chart in grid.below.values():
        ratio_axis(chart.axes)
    return grid.finish()
