"""One decoded shot, and the picture of the method that it makes."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fibcode.codes.quantum import CubicCode
from fibcode.codes.solver import times
from fibcode.decoders.belief import BeliefDecoder
from fibcode.decoders.belief.shadows import shadows_of
from fibcode.figures.cube import draw_cube, projected
from fibcode.figures.lattice import shade
from fibcode.figures.style import BLUE, GREEN, GREY, INK, PAGE, VERMILION, panels
from fibcode.noise import bernoulli
from fibcode.noise.flips import lines_of
from fibcode.sampling.rare.trial import stream

SIZE, RATE = 12, 0.02
_COLOURS = dict(zip("xyz", (BLUE, VERMILION, GREEN), strict=True))
_ACROSS = {"x": "zy", "y": "zx", "z": "yx"}
"""The axes of each shadow's rows and columns."""
_WIDTHS = 0.8, 1.6
"""Those of a line of each qubit."""
_DEFECT: dict[str, Any] = {"marker": "s", "ms": 5.5, "color": INK, "fillstyle": "none", "lw": 0}


def decoded_example(*, seed: int) -> pd.DataFrame:
    """The flipped lines, the pixels that they light, and the lines that the decoder finds."""
    rng, code = stream(seed, "cubic example"), CubicCode(SIZE)
    shadows = shadows_of(code.check_matrix(), lines_of(code))
    lines = bernoulli(rng, RATE, (1, shadows.lines.shape[1]))
    error = bernoulli(rng, RATE, (1, code.n)) ^ times(shadows.lines, lines)
    decoder = BeliefDecoder(code, RATE, noise="spanning")
    found = decoder.lines(code.syndrome(error.reshape(code.shape)))
    kinds = {"line": lines, "pixel": times(shadows.cast, lines), "found": found}
    rows = [
        (kind, "xyz"[axis], qubit, row, column)
        for kind, bits in kinds.items()
        for axis, qubit, row, column in np.argwhere(bits.reshape(3, -1, SIZE, SIZE))
    ]
    return pd.DataFrame(rows, columns=["kind", "axis", "qubit", "row", "column"])


def method(*, example: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    titles = "Flipped lines", *(f"Shadow along ${axis}$" for axis in _COLOURS)
    figure, (space, *flat) = panels(*titles, width=PAGE, height=2.4)
    _draw_lines(space, example[example["kind"] == "line"])
    for axes, axis in zip(flat, _COLOURS, strict=True):
        _draw_shadow(axes, axis, example[example["axis"] == axis])
    keys = {
        **{f"along ${axis}$": Line2D([], [], color=colour) for axis, colour in _COLOURS.items()},
        **{f"qubit {i}": Line2D([], [], color=INK, linewidth=x) for i, x in enumerate(_WIDTHS)},
        "defect in a shadow": Line2D([], [], **_DEFECT),
    }
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=len(keys))
    return figure, example


def _draw_lines(axes: Axes, lines: pd.DataFrame) -> None:
    draw_cube(axes, SIZE)
    for line in lines.to_dict("records"):
        axis = line["axis"]
        place = dict(zip(_ACROSS[axis], (line["row"], line["column"]), strict=True))
        ends = np.array([[place.get(name, end) for name in "xyz"] for end in (-1, SIZE)])
        axes.plot(*projected(ends), color=_COLOURS[axis], linewidth=_WIDTHS[line["qubit"]])


def _draw_shadow(axes: Axes, axis: str, rows: pd.DataFrame) -> None:
    pixels = rows[rows["kind"] == "pixel"]
    axes.plot(pixels["column"], pixels["row"], **_DEFECT)
    # Along any axis, f becomes u + v and g becomes (1 + u)(1 + v).
    slant, rise = np.array([(0, -1), (-1, 0)]), np.array([(0, 0), (-1, -1)])
    for line in rows[rows["kind"] == "found"].to_dict("records"):
        for pair, image in product(
            [slant, rise][: 1 + line["qubit"]], product((0, SIZE), repeat=2)
        ):
            ends = pair + np.add((line["column"], line["row"]), image)
            axes.plot(*ends.T, color=_COLOURS[axis], linewidth=_WIDTHS[line["qubit"]])
    colours = np.indices((SIZE, SIZE)).sum(axis=0) % 2
    shade(axes, colours, "#F0F0F0")
    edge, ticks = (-0.5, SIZE - 0.5), range(0, SIZE, 4)
    axes.set(xlim=edge, ylim=edge, xticks=ticks, yticks=ticks, aspect="equal")
    axes.set(ylabel=f"${_ACROSS[axis][0]}$", xlabel=f"${_ACROSS[axis][1]}$")
    axes.spines[:].set(visible=True, color=GREY)
