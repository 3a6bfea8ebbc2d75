"""Recomputes what a chain of records describes: every total and fit, and the rest by a budget."""

import random
import time
from collections import Counter
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from fibcode.audit.chain import Chain
from fibcode.audit.chunks import ChunkReplay
from fibcode.audit.compare import difference
from fibcode.audit.folder import Finding, record_name
from fibcode.audit.jobs import (
    OTHER_SYSTEM,
    depends_on_system,
    foreign_code,
    redone,
    same_software,
    same_system,
)
from fibcode.audit.schema import AGGREGATE, CLAIMS, DRAW, FIT, SIMULATE, Record
from fibcode.audit.totals import Sampled, read_sampled
from fibcode.steps.job import flatten

_ALWAYS = (AGGREGATE, FIT, CLAIMS)
_STEPS_FIRST = 0.4
"""The share of the budget that steps may use before the chunks. They also get what is left."""
_PLOTTING = 0.3
"""About the share of a figure's time that its numbers take. The rest is saving the pictures."""


@dataclass(frozen=True)
class Effort:
    """How much to replay."""

    seconds: float
    """CPU time, beyond that of the totals and fits."""
    chunks: int | None = None
    """Exactly this many chunks, in place of those that there is time for."""
    seed: int | None = None
    """Random by default, so that a forger cannot know the sample."""
    import_code: bool = False
    """Whether a record may name a module to import."""


@dataclass
class Coverage:
    """How much was recomputed."""

    seed: int
    cpu_seconds: float = 0.0
    done: Counter[str] = field(default_factory=Counter)
    total: Counter[str] = field(default_factory=Counter)
    """Both by kind: totals, points, chunks, shots, tables, plotted numbers, pictures."""
    skipped: dict[str, str] = field(default_factory=dict)
    """Why, for each file that no sampled chunk stands for."""


class _Task(NamedTuple):
    kind: str
    record: Record
    cost: float


def recompute(chain: Chain, effort: Effort) -> Coverage:
    """Add to `chain` a finding for each file that does not come out as it is stored."""
    seed = random.SystemRandom().randrange(10**6) if effort.seed is None else effort.seed
    start, coverage, rng = time.process_time(), Coverage(seed), random.Random(seed)
    points, tasks = _sum_ledgers(chain, coverage), _tasks(chain, rng)
    coverage.total.update(task.kind for task in tasks)
    if not effort.import_code:
        points = [one for one in points if _is_ours(one.record, coverage)]
        tasks = [task for task in tasks if _is_ours(task.record, coverage)]
    chunks = ChunkReplay(chain, points, rng)
    chunks.check_sizes()
    _run(chain, coverage, [task for task in tasks if task.record.step in _ALWAYS], inf)

    now = time.process_time()
    end, tasks = now + effort.seconds, [task for task in tasks if task.record.step not in _ALWAYS]
    tasks = _run(chain, coverage, tasks, now + _STEPS_FIRST * effort.seconds)
    if effort.chunks is None:
        chunks.within(end - time.process_time())
    else:
        chunks.some(effort.chunks)
    for task in _run(chain, coverage, tasks, end):
        coverage.skipped.setdefault(task.record.path, "over the budget")

    coverage.skipped |= chunks.undecided
    coverage.done["points"] = len({sampled for sampled, _ in chunks.done})
    coverage.done["chunks"] = len(chunks.done)
    coverage.done["shots"] = sum(sampled.chunks[number].shots for sampled, number in chunks.done)
    coverage.cpu_seconds = round(time.process_time() - start, 1)
    return coverage


def _sum_ledgers(chain: Chain, coverage: Coverage) -> list[Sampled]:
    points = []
    for _, record in sorted(chain.records.items()):
        if record.step == SIMULATE:
            coverage.total.update(["totals", "points"])
            with chain.noting():
                points.append(read_sampled(chain.folder, record))
    coverage.done["totals"] = len(points)
    coverage.total["chunks"] = sum(len(one.chunks) for one in points)
    coverage.total["shots"] = sum(chunk.shots for one in points for chunk in one.chunks)
    return points


def _is_ours(record: Record, coverage: Coverage) -> bool:
    if name := foreign_code(record):
        coverage.skipped[record.path] = f"would import {name}; if you trust it, add --import-code"
    return not name


def _tasks(chain: Chain, rng: random.Random) -> list[_Task]:
    """The figures' numbers, the other tables, and the pictures: each lot in a random order."""
    records = [record for _, record in sorted(chain.records.items()) if record.step != SIMULATE]
    rng.shuffle(records)
    figures = [record for record in records if record.step == DRAW]
    tables = [_Task("tables", one, _job_seconds(one)) for one in records if one.step != DRAW]
    tables.sort(key=lambda task: task.cost * rng.random())  # the cheap mostly go first
    return [
        *(_Task("plotted numbers", one, _PLOTTING * one.cpu_seconds) for one in figures),
        *tables,
        *(_Task("pictures", one, one.cpu_seconds) for one in figures),
    ]


def _job_seconds(record: Record) -> float:
    """A job's time is shared among its records."""
    names = {record_name(path.as_posix()) for _, path in flatten(record.files.outputs)}
    return record.cpu_seconds * len(names)


def _run(chain: Chain, coverage: Coverage, tasks: list[_Task], end: float) -> list[_Task]:
    """Run those of `tasks` that fit before `end`, and return the others."""
    left, waiting = [], list(tasks)
    while waiting:
        task = waiting.pop(0)
        if time.process_time() + task.cost > end:
            left.append(task)
            continue
        together = [task, *(other for other in waiting if _same_job(task, other))]
        waiting = [other for other in waiting if not _same_job(task, other)]
        with chain.noting():
            _redo(chain, coverage, task.kind, [one.record for one in together])
    return left


def _same_job(task: _Task, other: _Task) -> bool:
    """One run of a step serves all its tables. Figures are drawn one by one."""
    a, b = task.record, other.record
    same = (a.step, a.files, a.inputs, a.settings) == (b.step, b.files, b.inputs, b.settings)
    return same and a.step != DRAW


def _redo(chain: Chain, coverage: Coverage, kind: str, records: list[Record]) -> None:
    first = records[0]
    outputs = first.own_files if first.step == DRAW else first.files.outputs
    if kind == "plotted numbers":
        outputs = outputs | {"pictures": [], "prints": []}
    with redone(chain.folder, first, [link.path for link in first.inputs], outputs) as (scratch, _):
        for record in records:
            for name in [link.path for link in record.outputs]:
                picture = name.endswith((".png", ".pdf"))
                if first.step == DRAW and picture != (kind == "pictures"):
                    continue
                if not (scratch / name).is_file():
                    raise Finding(name, "differs", f"is not made by {record.step}")
                found = difference(chain.folder.file(name), scratch / name)
                if found and picture and not same_software(record):
                    coverage.skipped[name] = (
                        "other code or libraries drew it, and it looks different"
                    )
                    break
                if found and depends_on_system(record) and not same_system(record):
                    coverage.skipped[name] = OTHER_SYSTEM
                    break
                if found:
                    chain.add(Finding(name, "differs", f"does not follow from its inputs: {found}"))
            else:
                coverage.done[kind] += 1
