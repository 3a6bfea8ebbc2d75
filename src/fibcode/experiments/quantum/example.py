"""One shot of the memory under scrambled lines, and the picture of it."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fibcode.codes.solver import times
from fibcode.figures.cube import draw_cube, projected
from fibcode.figures.style import BLUE, INK, PAGE, VERMILION, panels
from fibcode.noise.flips import lines_of
from fibcode.noise.strikes import Struck
from fibcode.sampling.point import Point
from fibcode.sampling.problem import code_of
from fibcode.sampling.rare.trial import stream
from fibcode.sampling.sampler import Sampler

_MARKS: dict[str, dict[str, Any]] = {
    "struck": {"color": VERMILION, "marker": "o"},
    "detector": {"color": INK, "marker": "s"},
    "flip on a struck line": {"color": VERMILION, "marker": "D"},
    "flip elsewhere": {"color": BLUE, "marker": "D"},
}


def decoded_shot(*, point: dict[str, Any]) -> pd.DataFrame:
    """The sites of what happened in the middle round, and each count of flips on a line."""
    sampler, lattice = Sampler(one := Point(**point)), code_of(one)
    problem, size, middle = sampler.problem, one.L, one.L // 2
    assert isinstance(problem, Struck)
    shots, struck = problem.draw_with_strikes(stream(one.seed, "quantum example"), 1)
    result, failed = sampler.decode(shots)
    flips = times(problem.data_flips(lattice)[0].T, result.correction).reshape(struck.shape[1:])
    detectors = problem.code.syndrome(shots.errors)[0, problem.code.needed_checks]
    sites = {
        "struck": struck[0, middle],
        "detector": detectors.reshape(-1, 1, size, size, size)[middle],
        "flip on a struck line": (flips & struck[0])[middle],
        "flip elsewhere": (flips > struck[0])[middle],
    }
    rows = [
        {"kind": kind, "x": x, "y": y, "z": z}
        for kind, bits in sites.items()
        for _, z, y, x in np.argwhere(bits)
    ]
    on_lines = [
        np.hstack([bits.reshape(size, -1).astype(int) @ lines for lines in lines_of(lattice)])
        for bits in (struck, flips)
    ]
    for kind, chosen in ("struck line", on_lines[0] == size), ("other line", on_lines[0] < size):
        counts = np.bincount(on_lines[1][chosen], minlength=size + 1)
        rows += [{"kind": kind, "flips": i, "lines": count} for i, count in enumerate(counts)]
    return pd.DataFrame(rows).assign(L=size, corrected=not failed[0])


def method(*, example: pd.DataFrame) -> tuple[Figure, pd.DataFrame]:
    size, is_corrected = example[["L", "corrected"]].iloc[0]
    outcome = f"The whole shot: {'corrected' if is_corrected else 'not corrected'}"
    titles = "The strikes", "What the decoder sees", "What it makes of that", outcome
    figure, (*cubes, counts) = panels(*titles, width=PAGE, height=5.6, rows=2)
    kinds = list(_MARKS)
    for axes, shown in zip(cubes, (kinds[:1], kinds[1:2], kinds[2:]), strict=True):
        draw_cube(axes, size)
        for kind in shown:
            sites = example.loc[example["kind"] == kind, ["x", "y", "z"]].to_numpy()
            axes.plot(*projected(sites), linestyle="none", markersize=2.6, **_MARKS[kind])
    keys = [Line2D([], [], linestyle="none", **_MARKS[kind]) for kind in kinds[2:]]
    cubes[2].legend(keys, kinds[2:], loc="upper center", bbox_to_anchor=(0.5, -0.05), ncols=2)
    for kind, colour, side in ("other line", BLUE, -0.2), ("struck line", VERMILION, 0.2):
        rows = example[example["kind"] == kind]
        label = f"{rows['lines'].sum():,.0f} {kind}s"
        counts.bar(rows["flips"] + side, rows["lines"], 0.4, color=colour, label=label, log=True)
    counts.set(xlabel="Qubits that the decoder flips on a line", ylabel="Lines")
    counts.legend()
    return figure, example
