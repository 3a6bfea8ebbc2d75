"""Lets a results folder of version 0.1.0 audit and replay.

Its records name steps that have since moved or merged, and this module translates them. Where a
file's content has changed too, the other modules here make it as that version did. Nothing else
uses them, and they must not change.
"""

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
_PAGES = f"{__name__}.pages"
_REGROUPED = {
    ("fibcode.steps.tables:compare", "claims.csv"): f"{_PAGES}:all_claims",
    ("fibcode.steps.comparison:tabulate", "comparison/claims.csv"): f"{_PAGES}:comparison_claims",
    ("fibcode.steps.beyond_tables:tabulate", "beyond/claims.csv"): f"{_PAGES}:beyond_claims",
    ("fibcode.steps.article:write", "README.md"): f"{_PAGES}:article",
    ("fibcode.steps.tables:fit", "fits.csv"): f"{_PAGES}:fits",
    ("fibcode.steps.beyond_tables:tabulate", "beyond/targets.csv"): (
        f"{__name__}.targets:check_targets"
    ),
}
"""The files that were put together otherwise, by old step and path, and what makes them now."""

_REDRAWN = {
    "fig09_failure_rate": f"{__name__}.low_noise:failure_rates",
    "fig14_lines": f"{__name__}.low_noise:lines",
    "fig15_gradients": f"{__name__}.low_noise:gradients",
    "fig16_intercepts": f"{__name__}.low_noise:intercepts",
    "threshold_iid": f"{__name__}.thresholds:iid",
    "fig11_threshold_spanning": f"{__name__}.thresholds:spanning",
    "beyond_rare_events": f"{__name__}.rare_events:rare_events",
}
"""The figures that were drawn otherwise."""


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
        name = Path(record.path).stem
        more = {"figures": {name: _REDRAWN.get(name, maker.function)}, "depends_on": []}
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
    if record.step == DRAW:
        return record.function == _REDRAWN.get(Path(record.path).stem, "")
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
