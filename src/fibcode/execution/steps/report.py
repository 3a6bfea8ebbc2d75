"""The step that writes the report's own pages: findings, claims, provenance and config."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from jinja2 import Environment, StrictUndefined
from pandas.errors import EmptyDataError

from fibcode.analysis.claims import read_claims
from fibcode.analysis.claims.render import format_ours, readings_cell
from fibcode.analysis.csv_files import read_csv
from fibcode.analysis.html import to_html
from fibcode.analysis.pages import PARTS, split_parts
from fibcode.execution.provenance.record import ancestors, relative

_MOST_ROWS = 200


def write_pages(
    *,
    results: list[Path],
    table: Path,
    claims: Path,
    provenance: Path,
    config: Path,
    study: dict[str, Any],
    root: Path,
    findings: Path,
    experiments: list[dict[str, Any]],
) -> None:
    """Every cell is escaped, so a study's text stays text."""
    records = ancestors(root, (relative(path, root) for path in results))
    packages = {name for record in records for name in record.packages}
    versions = {name: [x.packages.get(name, "-") for x in records] for name in packages}
    text = yaml.safe_dump(study, sort_keys=False, default_flow_style=None, allow_unicode=True)
    pages = _pages()
    found = [(one["title"], _prose(one, root), _tables(one, root)) for one in experiments]
    findings.write_text(pages.findings(found, _MOST_ROWS), "utf-8")
    claims.write_text(pages.claims(_claims(table)), "utf-8")
    provenance.write_text(pages.provenance(records, versions), "utf-8")
    config.write_text(pages.config(text), "utf-8")


def _pages() -> Any:
    """The macros of report.html."""
    jinja = Environment(autoescape=True, trim_blocks=True, undefined=StrictUndefined)
    return jinja.from_string(Path(__file__).with_suffix(".html").read_text("utf-8")).module


def _prose(experiment: dict[str, Any], root: Path) -> str:
    """An experiment's introduction, and its text with the tables in it, as HTML."""
    parts = split_parts((root / experiment["section"]).read_text("utf-8"))
    if not experiment["folder"]:  # the article's equations and citations are for the article
        parts |= {"method": "", "related": ""}
    texts = [experiment["introduction"], *(parts[part] for part in (*PARTS[1:], PARTS[0]))]
    return to_html("\n\n".join(texts))


def _tables(experiment: dict[str, Any], root: Path) -> dict[str, pd.DataFrame]:
    """The tables of a user's functions, with one row more than is shown."""
    tables = {}
    for name in experiment["tables"]:
        with suppress(EmptyDataError):
            tables[name] = read_csv(
                root / name, dtype=str, keep_default_na=False, nrows=_MOST_ROWS + 1
            )
    return tables


def _claims(table: Path) -> list[dict[Any, Any]]:
    return [
        {key: "" if pd.isna(value) else value for key, value in row.items()}
        | {"shown_ours": " ".join(format_ours(row)), "shown_readings": readings_cell(row)}
        for row in read_claims([table]).to_dict("records")
    ]
