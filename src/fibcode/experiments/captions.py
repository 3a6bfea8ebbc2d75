"""Declares figures whose titles and captions are in a Markdown file."""

import re
from collections.abc import Callable
from pathlib import Path

from fibcode.study.experiment import Figure, Reads


def captioned(module: str) -> Callable[..., Figure]:
    """A maker of figures for the experiment that has this `__file__`.

    Beside it, `captions.md` has a heading `## name: Title` for each figure, and then the caption.
    The maker takes the name, the function within the experiment, what it reads, and its category.
    """
    folder = Path(module).parent
    _, *parts = re.split(r"(?m)^## (\w+): (.*)$", (folder / "captions.md").read_text("utf-8"))
    titles, texts = (dict(zip(parts[::3], parts[i::3], strict=True)) for i in (1, 2))

    def figure(name: str, function: str, reads: Reads = (), category: str | None = None) -> Figure:
        caption = re.sub(r"(?<=.)\n(?=.)", " ", texts[name].strip())  # a paragraph on each line
        path = f"fibcode.experiments.{folder.name}.{function}"
        return Figure(name, path, caption, reads, category, titles[name])

    return figure
