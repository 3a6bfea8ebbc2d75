"""The tables, figures and claim of the experiment `cubic`."""

from inspect import signature

import pandas as pd

from fibcode.analysis.claims import Claims, Evidence
from fibcode.analysis.claims.rules import Finding, exceeds
from fibcode.analysis.counts import where, with_noise_options
from fibcode.analysis.crossings import tolerated
from fibcode.analysis.curves import option
from fibcode.analysis.intervals import failure_rate
from fibcode.decoders.belief import BeliefDecoder
from fibcode.figures.curves import Drawn, curve_panels
from fibcode.figures.series import SeriesChart, series_looks, share_legend
from fibcode.figures.style import PAGE, panels
from fibcode.noise.shapes import SHAPES, Shapes

CLAIMS = Claims[Evidence]()


def tilted(table: pd.DataFrame) -> pd.DataFrame:
    """The rows of L toric codes, tilted so that a line along an axis meets each of them once."""
    rule = option(table, "code_f", "").eq("1 + xy") & option(table, "code_g", "").eq("1 + yz")
    return where(table[rule], code="two-polynomial", noise="spanning")


def shape_table(*, counts: pd.DataFrame) -> pd.DataFrame:
    rows = with_noise_options(where(counts, noise="shapes"), Shapes)
    rows = rows.assign(order=rows["shape"].map(SHAPES.index)).sort_values(["L", "order", "count"])
    return rows[["L", "p", "shape", "count", "shots", "failures"]]


@CLAIMS.add("quantum_spanning", "I, V", "A quantum fractal code can correct spanning errors")
def quantum_spanning(evidence: Evidence) -> Finding:
    ours = where(evidence.crossings, code="cubic", noise="spanning", decoder="belief")
    return exceeds(0, tolerated(ours))


def legs_of(rows: pd.DataFrame) -> pd.Series:
    """The belief decoder's effort in each row of `curves` or `crossings`."""
    usual = signature(BeliefDecoder).parameters["legs"].default
    return option(rows, "decoder_legs", usual).astype(int)


def has_most_legs(rows: pd.DataFrame) -> pd.Series:
    legs = legs_of(rows).where(rows["decoder"] == "belief")
    return legs == legs.max()


def threshold_panels(*, curves: pd.DataFrame, crossings: pd.DataFrame) -> Drawn:
    curves = curves.sort_values("decoder", kind="stable")
    flips = where(curves, code="cubic", noise="iid")
    flips = flips[(flips["decoder"] != "belief") | has_most_legs(flips)]
    groups = {
        "Cubic code, bit flips": flips[flips["L"] % 2 == 0],
        "Cubic code, bit flips, odd L": flips[flips["L"] % 2 == 1],
        "Cubic code, spanning noise": where(curves, code="cubic", noise="spanning"),
        "Tilted stack, spanning noise": tilted(curves),
        "Toric layers, spanning noise": where(curves, code="toric-layers"),
    }
    return curve_panels({title: rows for title, rows in groups.items() if len(rows)}, crossings)


def shape_panels(*, shapes: pd.DataFrame) -> Drawn:
    sizes = list(failure_rate(shapes).groupby("L"))
    figure, axes = panels(*(f"$L$ = {size}" for size, _ in sizes), width=PAGE, height=3)
    numbers = []
    for i, (panel, (_, rates)) in enumerate(zip(axes, sizes, strict=True)):
        chart = SeriesChart(panel, "How many in a shot", "Failure rate", chr(ord("a") + i))
        panel.set(xscale="log", ylim=(-0.03, 1.03))
        for (shape, rows), look in zip(
            rates.groupby("shape", sort=False), series_looks(), strict=False
        ):
            chart.estimates(rows, str(shape), x="count", joined=True, **look)
            chart.key(str(shape), linewidth=0.6, **look)
        chart.size_ticks(rates["count"].unique())
        numbers.append(chart.finish())
    share_legend(figure, 7)
    return figure, pd.concat(numbers, ignore_index=True)
