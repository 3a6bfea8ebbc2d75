"""The step that writes a results folder's README: the study as an illustrated article."""

import re
from itertools import islice
from pathlib import Path
from typing import Any

from fibcode.analysis.claims import read_claims, to_markdown
from fibcode.analysis.pages import FIGURES
from fibcode.provenance.record import record_path, relative

_OPENING = """# Correcting spanning errors with a fractal code: a replication

The Fibonacci code stores L bits on a torus of L × L/2, under one check of four bits. Nixon and
Brown ([arXiv:2002.11738](https://arxiv.org/abs/2002.11738)) decode it by matching defects on its
fractal symmetries, and find that it survives errors which span the lattice. This page repeats their
study with independent code, and then goes further. Numbers of figures, sections and equations are
theirs. Brackets hold 95% intervals, unless a table says otherwise.

The workflow wrote this page from the files beside it. To check any of them against the shots behind
it, run [`fibcode audit FILE --replay`](../../docs/auditing.md)."""


def write(
    *,
    claims: list[Path],
    sections: list[Path],
    pictures: list[Path],
    article: Path,
    parts: list[dict[str, Any]],
) -> None:
    """Each of `parts` has an experiment's `title`, `introduction`, and its figures' `captions`."""
    titles = [*(part["title"] for part in parts), "Claims"]
    contents = " · ".join(f"[{title}](#{_anchor(title)})" for title in titles)
    text, waiting = [_OPENING, contents], iter(pictures)
    for part, section in zip(parts, sections, strict=True):
        shown = zip(islice(waiting, len(part["captions"])), part["captions"], strict=True)
        figures = "\n\n".join(figure_markdown(*figure, article.parent) for figure in shown)
        body = section.read_text(encoding="utf-8")
        body = body.replace(FIGURES, figures) if FIGURES in body else f"{figures}\n\n{body}"
        text += [f"## {part['title']}", part["introduction"], body.strip()]
    text += ["## Claims", to_markdown(read_claims(claims), level=3)]
    article.write_text("\n\n".join(filter(None, text)), encoding="utf-8")


def _anchor(heading: str) -> str:
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


def figure_markdown(picture: Path, caption: str, root: Path) -> str:
    """A picture with its caption, and links to its other files."""
    number = re.match(r"fig(\d+)_", picture.stem)
    label = f"**Figure {int(number[1])}.** " if number else ""
    files = {
        "PDF": picture.with_suffix(".pdf"),
        "data": picture.with_suffix(".csv"),
        "provenance": record_path(picture),
    }
    links = " · ".join(f"[{name}]({relative(path, root)})" for name, path in files.items())
    return f"![{picture.stem}]({relative(picture, root)})\n\n{label}{caption.strip()}\n{links}"
