"""The tables, figures, claim and section of the experiment `cubic`."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from fibcode.analysis.claims import Claims, Evidence
from fibcode.analysis.claims.rules import Finding, exceeds
from fibcode.analysis.counts import where
from fibcode.analysis.curves import curves_of, threshold_rows, tolerated
from fibcode.analysis.intervals import failure_rate
from fibcode.analysis.pages import Block, estimate_cells, number_cells
from fibcode.figures.curves import curve_panels
from fibcode.figures.series import SeriesChart, series_looks, share_legend
from fibcode.figures.style import PAGE, panels

CLAIMS = Claims[Evidence]()


def tables(*, counts: pd.DataFrame, seed: int) -> dict[str, pd.DataFrame]:
    return curves_of(counts, seed, counts["L"].map(lambda size: "odd L" * (size % 2)))


def toric_floor(size: np.ndarray, p: np.ndarray) -> np.ndarray:
    """The least failure rate of any decoder on L toric layers under spanning noise.

    In each layer, L lines of each qubit are logical operators, and leave no defect. The shot is
    lost unless an even number of each such set is flipped.

    >>> float(toric_floor(np.array(1), np.array(0.25)))
    0.4375
    """
    return 1 - ((1 + (1 - 2 * p) ** size) / 2) ** (2 * size)


@CLAIMS.add("quantum_spanning", "I, V", "A quantum fractal code can correct spanning errors")
def quantum_spanning(evidence: Evidence) -> Finding:
    ours = where(evidence.thresholds, code="cubic", noise="spanning", decoder="belief")
    return exceeds(0, tolerated(ours))


def threshold_panels(*, curves: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    curves = curves.sort_values("decoder", kind="stable")
    flips = where(curves, code="cubic", noise="iid")
    groups = {
        "Cubic code, bit flips": flips[flips["L"] % 2 == 0],
        "Cubic code, bit flips, odd $L$": flips[flips["L"] % 2 == 1],
        "Cubic code, spanning noise": where(curves, code="cubic", noise="spanning"),
        "Toric layers, spanning noise": where(curves, code="toric-layers"),
    }
    return curve_panels(groups, rows=2)


def shape_panels(*, shapes: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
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


def section(evidence: Evidence) -> list[Block]:
    return [
        Block(
            "Thresholds of the cubic code",
            "A crossing's interval runs between the sampled rates at which the sizes clearly "
            "differ. It belongs to this decoder with this much effort, and to these two sizes.",
            threshold_rows(where(evidence.thresholds, code="cubic")),
        ),
        Block(
            "The control",
            "Toric layers have as many qubits, but some of their lines are logical operators. "
            "These are the failure rates under spanning noise, where both codes were sampled.",
            _control(where(evidence.curves, noise="spanning", decoder="belief")),
        ),
        Block(
            "Lines that the decoder does not model",
            "The fewest errors of each shape, of the numbers tried, at which significantly more "
            "than a tenth of the shots fail.",
            _defeats(failure_rate(evidence.shapes)),
        ),
    ]


def _control(curves: pd.DataFrame) -> pd.DataFrame:
    curves = curves.assign(rate=estimate_cells(curves))
    both = where(curves, code="cubic").merge(where(curves, code="toric-layers"), on=["L", "p"])
    floor = toric_floor(both["L"].to_numpy(float), both["p"].to_numpy(float))
    return both[["L", "p"]].assign(
        **{
            "Cubic code": both["rate_x"],
            "Toric layers": both["rate_y"],
            "Toric layers, best possible": number_cells(pd.Series(floor), ".6g"),
        }
    )


def _defeats(rates: pd.DataFrame) -> pd.DataFrame:
    def cell(rows: pd.DataFrame) -> str:
        bad = rows[rows["low"] > 0.1].sort_values("count")
        if bad.empty:
            return f"none up to {rows['count'].max()}"
        return f"{bad['count'].iloc[0]}, failing {estimate_cells(bad).iloc[0]}"

    return pd.DataFrame(
        {"Shape": shape} | {f"L = {size}": cell(part) for size, part in rows.groupby("L")}
        for shape, rows in rates.groupby("shape", sort=False)
    )
