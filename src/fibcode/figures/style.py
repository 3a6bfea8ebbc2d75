"""The one look of every figure, and files that depend on nothing but the data."""

from collections.abc import Callable, Iterable
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib.style
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

COLUMN, PAGE = 3.5, 7.1
"""Widths in inches of a journal's column and page."""

# Okabe and Ito's palette, whose colours stay apart under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY = "#CC79A7", "#56B4E9"
INK, GREY, LIGHT = "#222222", "#8A8A8A", "#E8E8E8"

COLOURS = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, INK, SKY)
MARKERS = ("o", "s", "^", "D", "P", "X", "p")  # the triangle that points down marks upper limits
_OTHER_MARKERS = ("<", ">", "d", "h", "*", "H", "8")

PAPER: dict[str, Any] = {"color": GREY, "linestyle": (0, (4, 2)), "linewidth": 1.0, "zorder": 1.5}
"""The line of anything taken from the paper."""

_RC: dict[str, Any] = {
    "font.family": "DejaVu Sans",  # ships with Matplotlib, so every machine has the same one
    "font.size": 8,
    "text.color": INK,
    "axes.edgecolor": INK,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 8,
    "grid.color": LIGHT,
    "grid.linewidth": 0.5,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "legend.labelspacing": 0.3,
    "lines.linewidth": 1.0,
    "lines.markersize": 3.2,
    "lines.markeredgewidth": 0.6,
    "pdf.fonttype": 42,
    "savefig.dpi": 180,
    **{f"{axis}tick.color": INK for axis in "xy"},
    **{f"{axis}tick.labelsize": 7 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    **{f"{axis}tick.minor.width": 0.4 for axis in "xy"},
}

P = ParamSpec("P")
R = TypeVar("R")


def styled(draw: Callable[P, R]) -> Callable[P, R]:
    """Run a function in the shared look, whatever the user's Matplotlib settings."""

    @wraps(draw)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> R:
        with matplotlib.style.context(["default", _RC]):
            return draw(*args, **kwargs)

    return wrapper


def panels(
    *titles: str, width: float = COLUMN, height: float = 2.8, rows: int = 1
) -> tuple[Figure, list[Axes]]:
    """A figure with a lettered panel for each title, or one bare panel if there is none."""
    figure = Figure(figsize=(width, height), layout="constrained")
    count = max(len(titles), 1)
    axes = [figure.add_subplot(rows, -(-count // rows), i + 1) for i in range(count)]
    for i, title in enumerate(titles):
        axes[i].set_title(f"({chr(ord('a') + i)}) {title}")
    return figure, axes


def size_style(size: int) -> dict[str, Any]:
    """The colour and marker of a lattice size. Each doubling of L takes the next.

    Other sizes have markers of their own, and past 1.4 times a power of two, other colours too.
    """
    index = (int(size).bit_length() - 4) % len(COLOURS)
    excess = size / 2 ** (int(size).bit_length() - 1)
    if excess == 1:
        return {"color": COLOURS[index], "marker": MARKERS[index]}
    index = (index + 4 * (excess > 1.4)) % len(COLOURS)
    return {"color": COLOURS[index], "marker": _OTHER_MARKERS[index]}


def distinct_styles(sizes: Iterable[int]) -> dict[int, dict[str, Any]]:
    """The style of each size. Powers of two from 4 to 256 keep theirs; the rest get spare ones."""
    sizes = sorted(set(map(int, sizes)))
    styles = {
        size: size_style(size) for size in sizes if 4 <= size <= 256 and size.bit_count() == 1
    }
    for size in (size for size in sizes if size not in styles):
        taken = [one["color"] for one in styles.values()]
        colour = min(COLOURS, key=taken.count)
        index = (COLOURS.index(colour) + taken.count(colour)) % len(COLOURS)
        styles[size] = {"color": colour, "marker": _OTHER_MARKERS[index]}
    return styles


@styled
def save(figure: Figure, stem: Path, identity: str) -> None:
    """Write `stem.png` and `stem.pdf`, with the identity as their only metadata."""
    stem.parent.mkdir(parents=True, exist_ok=True)
    # The layout engine moves the panels a little at each draw, so run it once and stop it.
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    figure.savefig(
        f"{stem}.png",
        metadata={"Identifier": identity, "Software": None},
        pil_kwargs={"optimize": True},
    )
    figure.savefig(
        f"{stem}.pdf",
        metadata={"Subject": identity, "Creator": None, "Producer": None, "CreationDate": None},
    )
