"""What the figures beyond the paper share: the decoders' looks, and a legend with no sizes."""

from typing import Any

from matplotlib.figure import Figure

from fibcode.figures.chart import Chart
from fibcode.figures.style import BLUE, GREEN, INK, PURPLE, VERMILION

DECODERS: dict[str, tuple[str, dict[str, Any]]] = {
    "probe": ("probe (the paper's)", {"color": VERMILION, "marker": "s"}),
    "bp-osd": ("BP+OSD", {"color": GREEN, "marker": "^"}),
    "maximum-likelihood": (
        "maximum likelihood",
        {"color": INK, "marker": "o", "markerfacecolor": "none", "markersize": 6.5},
    ),
    "multiscale": ("multiscale", {"color": BLUE, "marker": "o"}),
}


def decoder_look(name: str) -> tuple[str, dict[str, Any]]:
    """A decoder's label and style."""
    return DECODERS.get(name, (name, {"color": PURPLE, "marker": "D"}))


class SeriesChart(Chart):
    """A chart whose colours stand for something other than the size."""

    def key(self, label: str, **look: Any) -> None:
        if not label.startswith("$L$ ="):
            super().key(label, **look)


def share_legend(figure: Figure, columns: int) -> None:
    """Replace the panels' legends by one below them all."""
    keys = {}
    for axes in figure.axes:
        if legend := axes.get_legend():
            for text, handle in zip(legend.get_texts(), legend.legend_handles, strict=True):
                if handle:
                    keys[text.get_text()] = handle
            legend.remove()
    if keys:
        figure.legend(list(keys.values()), list(keys), loc="outside lower center", ncols=columns)
