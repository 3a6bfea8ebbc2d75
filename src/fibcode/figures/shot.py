"""One shot, iteration by iteration."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fibcode.codes.base import Code
from fibcode.codes.bits import Bits
from fibcode.figures.lattice import DEFECT, ERROR, draw_error, shade
from fibcode.figures.style import PAGE, panels, styled

MAX_PANELS = 12
"""Of more frames, the first few and the last are drawn."""

_FLIPPED = "#FBE6A2"


@styled
def draw_shot(
    path: Path,
    title: str,
    code: Code,
    error: Bits,
    iterations: Sequence[int],
    corrections: Bits,
    syndromes: Bits,
) -> None:
    """Save a panel for each frame: the correction so far, the bits still wrong, and the defects."""
    frames = list(range(len(iterations)))
    frames = frames[: MAX_PANELS - 1] + frames[MAX_PANELS - 1 :][-1:]
    wrong = corrections ^ error
    titles = [
        (f"After iteration {iterations[i]}" if i else "The error")
        + f": {wrong[i].sum()} bits wrong, {syndromes[i].sum()} defects"
        for i in frames
    ]
    defects, wrong = code.defects_as_lattice(syndromes), code.as_lattice(wrong)
    corrections, error = code.as_lattice(corrections), wrong[0]
    rows = -(-len(frames) // 2)
    width = PAGE * float(np.clip(error.shape[1] / 64, 1, 3))
    height = rows * (width / 2 * error.shape[0] / error.shape[1] + 0.2) + 0.6
    figure, axes = panels(*titles, width=width, height=height, rows=rows)
    for i, panel in zip(frames, axes, strict=True):
        draw_error(panel, wrong[i], defects[i])
        shade(panel, corrections[i], _FLIPPED)
    key = [
        Line2D([], [], color=ERROR, marker="x", mew=1.2, ms=5, ls="", label="wrong bit"),
        Line2D([], [], color=DEFECT, marker="s", mfc="none", mew=1, ms=6, ls="", label="defect"),
        Patch(color=_FLIPPED, label="correction so far"),
    ]
    figure.legend(handles=key, loc="outside lower center", ncols=len(key))
    figure.suptitle(title, fontsize=8, parse_math=False)
    figure.savefig(path)
