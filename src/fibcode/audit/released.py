"""Reads the records of version 0.1.0, which name steps that have since moved or merged."""

import re
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from typing import Any

from fibcode.audit.makers import maker_of
from fibcode.audit.schema import DRAW, SWEEP, TABULATE, JobFiles, Record

_TABLE_STEPS = re.compile(
    r"fibcode\.steps\.(published:keep_copy|codes:write_facts|tables:fit|distance:write_distances"
    r"|comparison:(write_facts|tabulate)|beyond_tables:tabulate|beyond_trials:\w+)"
)
OLD_PAGES = ("comparison/tables.md", "beyond/tables.md")
_PAGES = "fibcode.audit.released_pages"
_REGROUPED = {
    ("fibcode.steps.tables:compare", "claims.csv"): f"{_PAGES}:all_claims",
    ("fibcode.steps.comparison:tabulate", "comparison/claims.csv"): f"{_PAGES}:comparison_claims",
    ("fibcode.steps.beyond_tables:tabulate", "beyond/claims.csv"): f"{_PAGES}:beyond_claims",
    ("fibcode.steps.article:write", "README.md"): f"{_PAGES}:article",
}
"""The files that were put together otherwise, by old step and path, and what makes them now."""


def upgraded(record: Record) -> Record:
    """The record in today's terms, so that today's steps can run it. The file is left as it is."""
    maker, settings = maker_of(record.path), record.settings
    function = _REGROUPED.get((record.step, record.path))
    if function and "parts" not in settings:
        return _as_table(record, function, record.files.inputs)
    if record.step == "fibcode.steps.comparison:measure":
        return record.model_copy(
            update={"step": SWEEP, "settings": settings | {"fingerprints": {}}}
        )
    if record.step == DRAW and "figures" not in settings and maker:
        more = {"figures": {Path(record.path).stem: maker.function}, "depends_on": []}
        return record.model_copy(update={"settings": settings | more})
    if _TABLE_STEPS.fullmatch(record.step):
        if record.path in OLD_PAGES:
            return _as_table(record, None, record.files.inputs)
        if maker and maker.table:
            inputs = record.files.inputs | _sweeps_by_topic(record, maker.table.reads)
            return _as_table(record, maker.function, inputs)
    return record


def is_regrouped(record: Record) -> bool:
    """Whether it is an upgraded record of a file that today has another maker."""
    return any(
        (path, record.function) == (record.path, new) for (_, path), new in _REGROUPED.items()
    )


def _as_table(record: Record, function: str | None, inputs: dict[str, Any]) -> Record:
    """With no function, the file is a page whose layout has changed, and cannot be made again."""
    keywords = dict(record.settings)
    settings = {"function": function, "baseline": keywords.pop("baseline", {}), "depends_on": []}
    files = JobFiles(inputs=inputs, outputs={"made": [record.path] if function else []})
    changes = {"step": TABULATE, "settings": settings | {"keywords": keywords}, "files": files}
    return record.model_copy(update=changes)


def _sweeps_by_topic(record: Record, reads: Any) -> dict[str, list[str]]:
    """One job read all the paired sweeps. Now each table names its own."""
    sweeps = record.files.inputs.get("counts")
    if not isinstance(sweeps, list) or not isinstance(reads, dict):
        return {}
    folder = PurePosixPath(record.path).parent
    return {
        keyword: [path for path in sweeps if fnmatchcase(path, f"{folder}/{pattern}.csv")]
        for keyword, pattern in reads.items()
    }
