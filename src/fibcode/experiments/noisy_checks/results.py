"""The tables, figures and section of the experiment `noisy_checks`."""

from typing import Any

import numpy as np
import pandas as pd

from fibcode.analysis.claims import Evidence
from fibcode.analysis.counts import where
from fibcode.analysis.crossings import crossing_rows, with_give_ups
from fibcode.analysis.curves import option
from fibcode.analysis.intervals import BOUNDS, binomial_interval
from fibcode.analysis.pages import Block, estimate_cells, number_cells
from fibcode.analysis.prose import prose
from fibcode.figures.by_size import ratio_axis
from fibcode.figures.curves import Drawn, curve_panels
from fibcode.figures.series import SeriesChart, series_looks, share_legend
from fibcode.figures.style import INK, PAGE, panels


def beside_published(*, curves: pd.DataFrame, published: list[dict[str, Any]]) -> pd.DataFrame:
    """Our rates and theirs. The ratio's interval adds the relative errors of both in quadrature."""
    theirs = pd.DataFrame(published, columns=["height", "p", "rate", "failures"], dtype=float)
    ours = where(curves, code="polynomial")
    ours = ours.assign(height=option(ours, "code_height", 0).astype(float))
    both = ours.merge(theirs, on=["height", "p"], suffixes=("", "_theirs"))
    _, low, high = binomial_interval(
        both["failures_theirs"], both["failures_theirs"] / both["rate"]
    )
    rate, ratio = both["rate"], both["value"] / both["rate"]
    with np.errstate(divide="ignore", invalid="ignore"):
        down = np.hypot(np.log(both["value"] / both["low"]), np.log(high / rate))
        up = np.hypot(np.log(both["high"] / both["value"]), np.log(rate / low))
    return both[["L", "height", "rounds", "p", "shots", "failures", *BOUNDS]].assign(
        published=rate,
        ratio=ratio,
        ratio_low=(ratio / np.exp(down)).fillna(0),
        ratio_high=(ratio * np.exp(up)).fillna(both["high"] / low),
    )


def _of_the_torus(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["code"] != "polynomial"]


def threshold_panels(*, curves: pd.DataFrame, crossings: pd.DataFrame) -> Drawn:
    titles = {"iid": "Bit flips", "spanning": "Bit flips and lines"}
    groups = {title: where(_of_the_torus(curves), noise=x) for x, title in titles.items()}
    return curve_panels(groups, crossings, xlabel="Error rate $p$ in each round")


def cat_panel(*, ldpc_cat: pd.DataFrame) -> Drawn:
    figure, axes = panels("Failure rates", "Ours over theirs", width=PAGE)
    rates, ratios = (
        SeriesChart(panel, "Error rate $p = q$", label, letter)
        for panel, label, letter in zip(axes, ("Block failure rate", "Ratio"), "ab", strict=True)
    )
    for chart in rates, ratios:
        chart.axes.set_yscale("log")
        chart.log_rates(ldpc_cat["p"])
    rates.key(theirs := "their BP+OSD", color=INK, linewidth=0.7)
    heights = ldpc_cat.sort_values("p").groupby("height")
    for (height, rows), look in zip(heights, series_looks(), strict=False):
        rates.estimates(rows, name := f"ours, height {height:g}", **look)
        rates.key(name, linestyle="none", **look)
        rates.curve(rows["p"], rows["published"], theirs, color=look["color"], linewidth=0.7)
        over = rows[["L", "p"]].assign(
            value=rows["ratio"], low=rows["ratio_low"], high=rows["ratio_high"]
        )
        ratios.estimates(over, name, joined=True, **look)
    if len(ldpc_cat):
        ratio_axis(ratios.axes)
    numbers = pd.concat([rates.finish(), ratios.finish()], ignore_index=True)
    share_legend(figure, 5)
    return figure, numbers


def section(evidence: Evidence) -> list[Block]:
    cats = evidence.ldpc_cat.sort_values(["height", "p"])
    ratios = cats.assign(low=cats["ratio_low"], high=cats["ratio_high"])
    table = {
        "Height": number_cells(cats["height"]),
        "p": number_cells(cats["p"], "g"),
        "Published": number_cells(cats["published"]),
        "Ours": estimate_cells(cats),
        "Ours over published": estimate_cells(ratios, "ratio"),
    }
    return [
        *_article(evidence),
        Block(
            "Crossings with noisy checks",
            "A shot on which the decoder gives up counts as failed, and a larger history "
            "has more places to get stuck: `curves.csv` has those shots as `heralded`.",
            crossing_rows(_of_the_torus(evidence.crossings)),
        ),
        Block(
            "LDPC-cat codes",
            "The ratio's interval includes the sampling noise of the published rates.",
            pd.DataFrame(table),
        ),
    ]


def _article(evidence: Evidence) -> list[Block]:
    cats = evidence.ldpc_cat.sort_values(["height", "p"])
    return prose(
        __file__,
        crossings=with_give_ups(_of_the_torus(evidence.crossings), evidence.curves),
        cats=cats,
        lower=cats[cats["ratio_high"] < 1],
        higher=cats[cats["ratio_low"] > 1],
        telling=cats[cats["published"] < 0.5].sort_values("ratio"),
    )
