"""A panel that keeps every number drawn on it, so a figure and its table cannot disagree."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import (
    LogFormatterMathtext,
    LogLocator,
    MaxNLocator,
    NullFormatter,
    NullLocator,
    StrMethodFormatter,
)
from numpy.typing import ArrayLike

from fibcode.figures.style import GREY, INK, PAPER, size_style

COLUMNS = ("panel", "series", "L", "x", "y", "low", "high")

_LIMIT: dict[str, Any] = {"marker": "v", "markerfacecolor": "white", "linestyle": "none"}
_TICK: dict[str, Any] = {"marker": "|", "markeredgewidth": 1.2, "linestyle": "none"}

_POINT = ("code", "decoder", "noise", "L", "p", "shots", "failures")
_shown: WeakKeyDictionary[Any, list[dict[Any, Any]]] = WeakKeyDictionary()


def points_shown(figure: Any) -> list[str]:
    """The sampled points that a figure's charts drew, for its record.

    Each is its code, decoder, noise model, L, p, shots and failures, with a `?` for any unknown.
    """
    return sorted(
        {" ".join(str(x.get(key, "?")) for key in _POINT) for x in _shown.get(figure, [])}
    )


class Chart:
    """Estimates with error bars, and curves, on one pair of axes.

    `styles` has the look of each size, where that is not the usual one.
    """

    def __init__(
        self,
        axes: Axes,
        xlabel: str,
        ylabel: str,
        panel: str = "a",
        styles: Mapping[int, dict[str, Any]] | None = None,
    ) -> None:
        self._styles = styles or {}
        self.axes = axes
        self.panel = panel
        self._drawn: list[pd.DataFrame] = []
        self._legend: dict[str, Line2D] = {}
        self._notes: list[str] = []
        axes.set(xlabel=xlabel, ylabel=ylabel, axisbelow=True)
        axes.grid(True)

    def estimates(
        self, table: pd.DataFrame, series: str, x: str = "p", *, joined: bool = False, **look: Any
    ) -> None:
        """Draw `value` from `low` to `high` against the column `x`, in the style of each `L`.

        On a logarithmic axis, a zero is drawn as its upper limit.
        """
        if {"L", "p", "shots", "failures"} <= set(table):
            rows = table[[name for name in _POINT if name in table]].to_dict("records")
            _shown.setdefault(self.axes.figure, []).extend(rows)
        for rank, size in enumerate(sorted(table["L"].unique())):
            rows = table[table["L"] == size].sort_values(x)
            style = self._style(size) | look
            if x != "L":
                self.key(f"$L$ = {size}", linestyle="none", **self._style(size))
            zero = (rows["value"] == 0) & (self.axes.get_yscale() == "log")
            rows, limits = rows[~zero], rows[zero]
            self.axes.vlines(rows[x], rows["low"], rows["high"], style["color"], linewidth=0.8)
            self.axes.plot(rows[x], rows["value"], linewidth=0.6 if joined else 0, **style)
            self._record(series, size, rows[x], rows["value"], rows["low"], rows["high"])
            if len(limits):
                # Equal budgets give equal limits, so nest the markers to keep each in sight.
                nested = {"color": style["color"], "markersize": max(7 - 1.5 * rank, 2)} | _LIMIT
                self.axes.plot(limits[x], limits["high"], **nested)
                if stroke := look.get("linestyle"):  # tells two series of one colour apart
                    tail = limits["high"] / 4, limits["high"]
                    self.axes.vlines(limits[x], *tail, style["color"], stroke, linewidth=0.6)
                self._record("upper limit", size, limits[x], np.nan, 0.0, limits["high"])
                self.key("upper limit", color=INK, **_LIMIT)

    def curve(
        self, x: ArrayLike, y: ArrayLike, series: str, size: int | None = None, **look: Any
    ) -> None:
        """Draw a line, in the colour of its size if it has one."""
        colour = INK if size is None else self._style(size)["color"]
        style: dict[str, Any] = {"color": colour, "zorder": 1.8} | look
        self.axes.plot(x, y, **style)
        self._record(series, size, x, y)
        self.key(series, **{"color": INK} | look)

    def published(self, x: ArrayLike, y: ArrayLike, size: int | None = None) -> None:
        """Draw a curve of the paper's."""
        self.curve(x, y, "paper's fit", size, **PAPER)

    def band(self, estimate: pd.Series, series: str, linestyle: str) -> None:
        """Mark a `value` on the horizontal axis, from `low` to `high`, unless it is missing."""
        value, low, high = estimate[["value", "low", "high"]]
        if pd.notna(value):
            self.axes.axvspan(low, high, color=INK, alpha=0.08, linewidth=0)
            self.axes.axvline(value, color=INK, linewidth=0.7, linestyle=linestyle)
            self._record(series, None, [value], np.nan, low, high)
            self.key(series, color=INK, linewidth=0.7, linestyle=linestyle)

    def spans(self, table: pd.DataFrame, y: float, series: str) -> None:
        """Mark each size's estimate of where its curve reaches the height `y`."""
        for size, value, low, high in table[["L", "value", "low", "high"]].itertuples(index=False):
            colour = self._style(size)["color"]
            self.axes.hlines(y, low, high, colour)
            self.axes.plot(value, y, color=colour, markersize=9, **_TICK)
            self._record(series, size, [value], y, low, high)
            self.key(series, color=INK, markersize=6, **_TICK)

    def key(self, label: str, **look: Any) -> None:
        """Add a label to the legend, once."""
        self._legend.setdefault(label, Line2D([], [], **look))

    def explain(self, reasons: Iterable[str]) -> None:
        """Say below the panel why a fit is missing. Empty reasons are skipped."""
        self._notes += filter(None, reasons)

    def log_x(self) -> None:
        """A logarithmic horizontal axis, labelled with plain decimals."""
        self.axes.set_xscale("log")
        self.axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
        self.axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        self.axes.xaxis.set_minor_formatter(NullFormatter())

    def log_rates(self, rates: pd.Series) -> None:
        """A logarithmic horizontal axis, with about as many ticks for any range of rates."""
        self.log_x()
        span = rates.max() / rates.min()
        wide = LogLocator(subs=(1, 2, 5) if span < 30 else (1,))
        self.axes.xaxis.set_major_locator(
            wide if span > 6 else MaxNLocator(5 if rates.min() >= 0.01 else 4, steps=[1, 2, 5, 10])
        )
        if rates.min() < 1e-4 and span >= 30:
            self.axes.xaxis.set_major_formatter(LogFormatterMathtext())
        if span == 1:
            self.axes.set_xticks([rates.max()])

    def size_ticks(self, sizes: Iterable[int]) -> None:
        """Tick the horizontal axis at the lattice sizes."""
        sizes = sorted(sizes)
        self.axes.set_xticks(sizes, map(str, sizes))
        self.axes.xaxis.set_minor_locator(NullLocator())

    def finish(self, beside: "Chart | None" = None, **legend: Any) -> pd.DataFrame:
        """Add the legend and any notes, and return the numbers that were drawn.

        The legend leaves out what that of the panel `beside` it has.
        """
        new = [label for label in self._legend if not (beside and label in beside._legend)]
        if labels := sorted(new, key=lambda label: not label.startswith("$L$")):
            self.axes.legend([self._legend[label] for label in labels], labels, **legend)
        if self._notes:
            notes = dict.fromkeys(self._notes)  # each once, in order
            text = "\n".join(textwrap.fill(f"No fit: {note}", 70) for note in notes)
            self.axes.annotate(
                text,
                (0.5, 0),
                (0, -4),
                xycoords=self.axes.xaxis.label,
                textcoords="offset points",
                ha="center",
                va="top",
                color=GREY,
                fontsize=6,
            )
        if not self._drawn:
            self.axes.set(xlim=(0.1, 1), ylim=(0.1, 1), xticks=[], yticks=[])
            self.axes.minorticks_off()
            self.axes.text(0.5, 0.5, "No data", ha="center", transform=self.axes.transAxes)
            return pd.DataFrame(columns=list(COLUMNS))
        return pd.concat(self._drawn, ignore_index=True)

    def _style(self, size: int) -> dict[str, Any]:
        return self._styles.get(size) or size_style(size)

    def _record(self, series: str, size: int | None, x: ArrayLike, *heights: ArrayLike) -> None:
        numbers = dict(zip(COLUMNS[3:], np.broadcast_arrays(x, *heights), strict=False))
        table = pd.DataFrame(numbers, dtype=float).assign(panel=self.panel, series=series, L=size)
        if len(table):
            self._drawn.append(table.reindex(columns=COLUMNS).astype({"L": "Int64"}))
