"""The steps that judge an experiment's claims, write its section, and gather those of several."""

from pathlib import Path
from typing import Any

from fibcode.analysis.claims import Claims, Evidence, read_claims, summarise, to_markdown
from fibcode.analysis.pages import markdown_blocks
from fibcode.steps.inputs import read, resolve


def judge(
    *,
    table: Path,
    page: Path,
    claims: str | None,
    section: str | None,
    baseline: dict[str, Any],
    depends_on: list[str],
    **inputs: Any,
) -> None:
    """One experiment's verdicts, and its section of the article but for the figures."""
    tables = {name: read(path, baseline) for name, path in inputs.items()}
    evidence = Evidence(**tables, baseline=baseline)
    evidence.verdicts = (resolve(claims) if claims else Claims()).judge(evidence)
    evidence.verdicts.to_csv(table, index=False)
    page.write_text(markdown_blocks(resolve(section)(evidence) if section else []), "utf-8")


def gather(
    *,
    claims: list[Path],
    sections: list[Path],
    table: Path,
    page: Path,
    title: str,
    titles: list[str],
) -> None:
    """The claims and the tables of the experiments that share a folder."""
    read_claims(claims).to_csv(table, index=False)
    parts = [f"# Tables of `{title}`\n"]
    for heading, section in zip(titles, sections, strict=True):
        parts += [f"## {heading}\n", section.read_text(encoding="utf-8")]
    page.write_text("\n".join(parts), encoding="utf-8")


def list_claims(
    *,
    claims: list[Path],
    table: Path,
    page: Path,
    summary: Path,
    headlines: list[str],
    not_run: list[str],
) -> None:
    """All the verdicts of a study so far: as a table, as a page, and in a few lines."""
    verdicts = read_claims(claims)
    verdicts.to_csv(table, index=False)
    rest = f"\nMore claims await the experiments {', '.join(not_run)}.\n" if not_run else ""
    page.write_text(f"# The claims\n\n{to_markdown(verdicts)}{rest}", encoding="utf-8")
    summary.write_text(summarise(verdicts, headlines), encoding="utf-8")
