"""Runs one step, and writes a record beside each of its outputs."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from inspect import signature
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from fibcode.provenance.record import (
    Link,
    Record,
    ancestors,
    link,
    record_path,
    relative,
    write_record,
)
from fibcode.provenance.software import software

Files = dict[str, str | list[str]]


@dataclass(frozen=True)
class Notes:
    """What a step adds to one record. A step may return these, by the path of the record."""

    reads: tuple[str, ...] | None = None
    """The names of the inputs behind it, if not all."""
    links: tuple[Link, ...] = ()
    """Inputs that the rule does not declare."""
    cpu_seconds: float | None = None
    """In place of the job's own."""
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Job:
    rule: str
    step: str
    """The function, as `module:name`."""
    root: str
    """The results folder."""
    inputs: Files
    outputs: Files
    settings: dict[str, Any]
    source: str | None = None
    """A digest of `source_modules`."""
    source_modules: Sequence[str] = ()
    """The source that the rule is redone for."""
    config: dict[str, Any] | None = None
    """The resolved study."""

    def call(self, threads: int = 1) -> dict[Path, Notes]:
        """Run the step. It is given `root` and `threads` too, if it has such parameters."""
        step = resolve_name(self.step)
        files = {
            name: Path(paths) if isinstance(paths, str) else list(map(Path, paths))
            for name, paths in (self.inputs | self.outputs).items()
        }
        offered = {"root": Path(self.root), "threads": threads}
        wanted = {name: offered[name] for name in offered.keys() & signature(step).parameters}
        for _, path in flatten(self.outputs):
            path.parent.mkdir(parents=True, exist_ok=True)
        return step(**files, **self.settings, **wanted) or {}

    def run(self, threads: int = 1) -> None:
        """Run the step, and write its records."""
        start = time.process_time()
        notes = self.call(threads)
        seconds = time.process_time() - start
        paths = dict.fromkeys(record_path(path) for _, path in flatten(self.outputs))
        self.write_records({path: notes.get(path, Notes()) for path in paths}, seconds / len(paths))

    def write_records(self, notes: dict[Path, Notes], seconds: float = 0.0) -> None:
        """Write the records that `notes` names. Each took `seconds`, unless its note says."""
        root = Path(self.root)
        inputs = [{"name": name, **link(root, path)} for name, path in flatten(self.inputs)]
        known: dict[Path, Record] = {}
        for path, note in notes.items():
            read = [one for one in inputs if note.reads is None or one["name"] in note.reads]
            behind = ancestors(root, read, known)
            own = seconds if note.cpu_seconds is None else note.cpu_seconds
            seeds = {seed for record in behind for seed in record["seeds"]}
            seeds |= {part["seed"] for part in (self.settings, note.details) if "seed" in part}
            record = {
                "rule": self.rule,
                "step": self.step,
                "source": self.source,
                "source_modules": self.source_modules,
                **note.details,
                "outputs": [
                    {"name": name, **link(root, output)}
                    for name, output in flatten(self.outputs)
                    if record_path(output) == path
                ],
                "inputs": [*read, *note.links],
                "seeds": sorted(seeds),
                "cpu_seconds": round(own, 3),
                "cpu_seconds_in_all": round(own + sum(r["cpu_seconds"] for r in behind), 3),
                **software(),
                "settings": self.settings,
                "files": {
                    "inputs": renamed(self.inputs, lambda path: relative(Path(path), root)),
                    "outputs": renamed(self.outputs, lambda path: relative(Path(path), root)),
                },
                "config": self.config,
            }
            write_record(path, root, record)


def flatten(files: Files) -> list[tuple[str, Path]]:
    return [
        (name, Path(path))
        for name, paths in files.items()
        for path in ([paths] if isinstance(paths, str) else paths)
    ]


def renamed(files: Files, rename: Callable[[str], str]) -> Files:
    return {
        name: rename(paths) if isinstance(paths, str) else list(map(rename, paths))
        for name, paths in files.items()
    }
