"""The step that writes a results folder's README: the study as an illustrated article."""

import re
from pathlib import Path
from string import Template
from typing import Any

import pandas as pd

from fibcode.analysis import overview
from fibcode.analysis.claims.render import markdown_table
from fibcode.analysis.fits import read_fits
from fibcode.provenance.record import record_path, relative
from fibcode.steps.tables import read_baseline

_NOT_RUN = "This study does not include them."


def write(
    *,
    counts: Path,
    fits: Path,
    claims: Path,
    claims_page: Path,
    pictures: list[Path],
    tables: list[Path],
    article: Path,
    template: str,
    captions: dict[str, str],
    baseline: dict[str, Any],
) -> None:
    """Fill in the template. `$beyond`, say, is the figures and tables in the folder `beyond`."""
    root, fitted = article.parent, read_fits(fits)
    parts: dict[str, list[str]] = {"figures": [], "comparison": [], "beyond": []}
    for picture in sorted(pictures, key=_place):
        parts[picture.relative_to(root).parts[0]].append(_figure(picture, root, captions))
    for page in tables:
        parts[page.parent.name].append(_section(page, 2))
    drift, verdicts = overview.drift(fitted), pd.read_csv(claims, dtype={"paper": str})
    text = Template(template).substitute(
        {name: "\n\n".join(blocks) or _NOT_RUN for name, blocks in parts.items()},
        headlines=markdown_table(overview.headlines(verdicts)),
        differences=overview.differences(verdicts),
        cost=markdown_table(overview.cost(read_baseline(counts, baseline), fitted)),
        drift=markdown_table(drift) if len(drift) else _NOT_RUN,
        claims=_section(claims_page, 1),
    )
    article.write_text(text, encoding="utf-8")


def _place(picture: Path) -> str:
    """The paper's figures in its order, with our plot of the bit-flip threshold after Fig. 9."""
    return (
        picture.stem.replace("threshold_iid", "fig09~") if picture.parent.name == "figures" else ""
    )


def _figure(picture: Path, root: Path, captions: dict[str, str]) -> str:
    number = re.match(r"fig(\d+)_", picture.stem)
    label = f"**Figure {int(number[1])}.** " if number else ""
    files = {
        "PDF": picture.with_suffix(".pdf"),
        "data": picture.with_suffix(".csv"),
        "provenance": record_path(picture),
    }
    links = " · ".join(f"[{name}]({relative(path, root)})" for name, path in files.items())
    caption = captions[picture.stem].strip().replace("``", "`")
    return f"![{picture.stem}]({relative(picture, root)})\n\n{label}{caption}\n{links}"


def _section(page: Path, levels: int) -> str:
    """A Markdown page without its title, and with its headings some levels lower."""
    body = re.sub(r"\A# .*\n", "", page.read_text(encoding="utf-8"))
    return re.sub(r"^#", "#" * (levels + 1), body, flags=re.MULTILINE).strip()
