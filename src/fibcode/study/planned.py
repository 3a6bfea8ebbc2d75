"""A job of the workflow, before it runs."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fibcode.provenance.record import record_path
from fibcode.steps.job import Files, flatten


@dataclass(frozen=True, eq=False)
class PlannedJob:
    """Its inputs and settings are found only when needed, since a fingerprint takes a while."""

    rule: str
    step: str
    """A function of `fibcode.steps`, as `module:name`."""
    outputs: Files
    inputs: Callable[[], Files] = dict
    settings: Callable[[], dict[str, Any]] = dict
    experiment: str = ""
    costly: bool = False
    """Whether it samples or searches. The others only work on files, and take seconds."""

    @property
    def files(self) -> list[str]:
        return [str(path) for _, path in flatten(self.outputs)]

    @property
    def records(self) -> list[str]:
        return list(dict.fromkeys(str(record_path(file)) for file in self.files))
