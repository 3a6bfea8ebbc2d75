"""The steps that judge an experiment's claims, write its section, and gather those of several."""

from pathlib import Path
from typing import Any

import pandas as pd

from fibcode.analysis.claims import Claims, Evidence, read_claims, summarise, to_markdown
from fibcode.analysis.claims.render import brief_table, main_claims, tally
from fibcode.analysis.csv_files import write_csv
from fibcode.analysis.pages import markdown_blocks, markdown_table, plain, split_parts
from fibcode.execution.steps.inputs import as_today, read, resolve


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
    """One experiment's verdicts, and its text for the article and for its page of tables."""
    tables = {name: read(path, baseline) for name, path in inputs.items()}
    evidence = Evidence(**tables, baseline=as_today(baseline))
    evidence.verdicts = (resolve(claims) if claims else Claims()).judge(evidence)
    write_csv(evidence.verdicts, table)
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
    write_csv(read_claims(claims), table)
    parts = [f"# Tables of `{title}`\n"]
    for heading, section in zip(titles, sections, strict=True):
        parts += [f"## {heading}\n", _part(section, "details") + "\n"]
    page.write_text("\n".join(parts), encoding="utf-8")


def list_claims(
    *,
    claims: list[Path],
    sections: list[Path],
    table: Path,
    page: Path,
    summary: Path,
    headlines: list[str],
    not_run: list[str],
) -> None:
    """A study's findings so far: as a table, as a page, and in a few lines."""
    verdicts = read_claims(claims)
    write_csv(verdicts.assign(main=verdicts["id"].isin(headlines)), table)
    main = main_claims(verdicts, headlines)
    abstracts = [text for section in sections if (text := _part(section, "abstract"))]
    texts = [
        "## The main claims",
        markdown_table(brief_table(main)),
        tally(main),
        f"More claims await the experiments {', '.join(not_run)}." if not_run else "",
        "## Details",
        "Every claim that was examined, with the main ones first.",
        to_markdown(pd.concat([main, verdicts[~verdicts["id"].isin(headlines)]]), level=3),
    ]
    texts = ["# The findings", *abstracts, *(texts if len(verdicts) else [])]
    page.write_text("\n\n".join(filter(None, texts)).rstrip() + "\n", encoding="utf-8")
    lines = summarise(verdicts, headlines) if len(main) else plain("\n".join([*abstracts, ""]))
    summary.write_text(lines, encoding="utf-8")


def _part(section: Path, part: str) -> str:
    return split_parts(section.read_text(encoding="utf-8"))[part]
