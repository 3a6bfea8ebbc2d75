"""The step that writes the report's own pages: findings, claims, provenance and config."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
import yaml
from pandas.errors import EmptyDataError

from fibcode.analysis.claims import read_claims
from fibcode.analysis.claims.render import format_ours, readings_cell
from fibcode.analysis.csv_files import read_csv
from fibcode.analysis.html import to_html
from fibcode.analysis.pages import PARTS, split_parts
from fibcode.provenance.record import RawRecord, ancestors, relative

_MOST_ROWS = 200

_STYLE = """
body { font: 14px/1.4 system-ui, sans-serif; color: #222; margin: 1.5em; }
table { border-collapse: collapse; margin-bottom: 1.5em; }
th, td { text-align: left; vertical-align: top; padding: 0.3em 0.8em 0.3em 0; }
tr { border-bottom: 1px solid #ddd; }
p, li { max-width: 50em; }
pre { white-space: pre-wrap; }
thead th { position: sticky; top: 0; background: white; }
"""


def write_pages(
    *,
    results: list[Path],
    table: Path,
    claims: Path,
    provenance: Path,
    config: Path,
    study: dict[str, Any],
    root: Path,
    findings: Path | None = None,
    experiments: Sequence[dict[str, Any]] = (),
) -> None:
    """Every cell is escaped, so a study's text stays text."""
    records = ancestors(root, [{"path": relative(path, root)} for path in results], {})
    if findings:  # the record of an earlier version names none
        _write(findings, "Text and tables", "".join(_findings(one, root) for one in experiments))
    _write(claims, "The claims", _claims(read_claims([table])))
    _write(provenance, "Provenance", _provenance(records))
    text = yaml.safe_dump(study, sort_keys=False, default_flow_style=None, allow_unicode=True)
    _write(config, "The study, with every default filled in", f"<pre>{escape(text)}</pre>")


def _write(path: Path, title: str, body: str) -> None:
    head = f'<!doctype html>\n<meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
    path.write_text(f"{head}\n<h1>{title}</h1>\n{body}\n", encoding="utf-8")


def _table(heading: str, rows: list[dict[str, Any]]) -> str:
    table = pd.DataFrame(rows).fillna("").to_html(index=False, border=0, escape=True)
    return f"<h2>{heading}</h2>\n{table}\n"


def _findings(experiment: dict[str, Any], root: Path) -> str:
    """An experiment's introduction, its text and tables, and the tables of a user's functions."""
    parts = split_parts((root / experiment["section"]).read_text("utf-8"))
    if not experiment["folder"]:  # the article's equations and citations are for the article
        parts |= {"method": "", "related": ""}
    texts = [experiment["introduction"], *(parts[part] for part in (*PARTS[1:], PARTS[0]))]
    html = f"<h2>{escape(experiment['title'])}</h2>\n" + to_html("\n\n".join(texts))
    for name in experiment["tables"]:
        with suppress(EmptyDataError):
            rows = read_csv(root / name, dtype=str, keep_default_na=False, nrows=_MOST_ROWS + 1)
            html += f"<h3>{escape(name)}</h3>\n" + rows[:_MOST_ROWS].to_html(index=False, border=0)
            html += f"<p>These are its first {_MOST_ROWS} rows.</p>\n" * (len(rows) > _MOST_ROWS)
    return html


def _claims(claims: pd.DataFrame) -> str:
    if claims.empty:
        return "<p>This study judges no claims.</p>"
    rules = {rule: number for number, rule in enumerate(claims["rule"].unique(), start=1)}
    rows = [
        {
            "Claim": row["statement"],
            "Main": "yes" * bool(row["main"]),
            "Where": row["where"],
            "Paper": row["paper"],
            "Ours": " ".join(format_ours(row)),
            "Verdict": row["verdict"],
            "Readings": readings_cell(row),
            "Rule": rules[row["rule"]],
            "Note": row["note"],
        }
        for row in claims.sort_values("main", ascending=False, kind="stable").to_dict("records")
    ]
    legend = [{"Rule": number, "Meaning": rule} for rule, number in rules.items()]
    return _table("The main claims, and then the details", rows) + _table("Rules", legend)


def _provenance(records: list[RawRecord]) -> str:
    by_rule = defaultdict(list)
    for record in records:
        by_rule[record["rule"]].append(record)
    rules = [
        {
            "Rule": rule,
            "Records": len(made),
            "CPU seconds": f"{sum(record['cpu_seconds'] for record in made):,.1f}",
            "Seeds": _distinct([seed for record in made for seed in record["seeds"]]),
            "Commits": _distinct([_commit(**record["git"]) for record in made]),
        }
        for rule, made in sorted(by_rule.items())
    ]
    figures = [
        {
            "Figure": record["outputs"][0]["path"],
            "Drawn by": record["drawn_by"],
            "From": _distinct([f"{one['path']} ({one['sha256'][:8]})" for one in record["inputs"]]),
            "CPU seconds in all": f"{record['cpu_seconds_in_all']:,.1f}",
        }
        for record in sorted(records, key=lambda record: record["outputs"][0]["path"])
        if "drawn_by" in record
    ]
    packages = [
        {"Package": name, "Versions": _distinct([r["packages"].get(name, "-") for r in records])}
        for name in sorted({name for record in records for name in record["packages"]})
    ]
    return (
        "<p>From the records beside the results. <code>fibcode audit</code> checks them.</p>\n"
        + _table("Run times and code", rules)
        + _table("Figures, and the SHA-256 of their inputs", figures)
        + _table("Packages", packages)
    )


def _commit(commit: str | None, dirty: bool | None) -> str:
    return (commit or "unknown")[:10] + (" with local changes" if dirty else "")


def _distinct(values: list[Any]) -> str:
    return ", ".join(map(str, sorted(set(values))))
