"""Which results are up to date: those whose records match the study. No timestamp counts."""

from collections.abc import Callable, Collection, Iterator
from enum import IntEnum
from functools import cache
from pathlib import Path

from fibcode.execution.planning.declared import PlannedJob
from fibcode.execution.planning.jobs import Jobs
from fibcode.execution.planning.layout import Layout
from fibcode.execution.provenance.record import Hashes, sound_record
from fibcode.execution.steps.job import flatten


class State(IntEnum):
    """How a job's files compare with the study, from best to worst."""

    CURRENT = 0
    DATED = 1
    """They follow from the same inputs and settings, but the source or another key has changed."""
    WRONG = 2
    """They are missing or damaged, or follow from other inputs or settings."""


class Freshness:
    """The state of a study's results, as it was when each job was first looked at.

    Args:
        layout: The study and its folder.
        asked: The experiments that this run is to finish.
        forced: Whether the user wants a job redone in any case.
    """

    def __init__(
        self,
        layout: Layout,
        asked: Collection[str] = (),
        forced: Callable[[PlannedJob], bool] = lambda job: False,
    ) -> None:
        self.jobs = Jobs(layout, self.reported)
        self._lead = layout.study.lead
        self._asked, self._forced = {self._lead, *asked}, forced
        self._hashes = Hashes(Path(layout.root).joinpath)
        self.state = cache(self._state)
        self._is_cheap = cache(self._needs_no_sampling)

    def reported(self) -> list[str]:
        """The experiments that are asked for, or were run before and still stand."""
        return [
            name
            for name, one in self.jobs.experiments.items()
            if name in self._asked or self._can_refresh(one.findings)
        ]

    def to_refresh(self) -> list[PlannedJob]:
        """The results of earlier runs that any run can afford to keep up to date."""
        # The lead's own are left out: they count as cheap only once they are asked for.
        others = [job for job in self.jobs.named if job.experiment != self._lead]
        return [job for job in others if job is not self.jobs.report and self._can_refresh(job)]

    def _can_refresh(self, job: PlannedJob) -> bool:
        return any(Path(record).exists() for record in job.records) and self._is_cheap(job)

    def _needs_no_sampling(self, job: PlannedJob) -> bool:
        if job.experiment in self._asked or self.state(job) is State.CURRENT:
            return True
        return not job.costly and all(map(self._is_cheap, self._makers(job)))

    def _state(self, job: PlannedJob) -> State:
        records = [sound_record(Path(path)) for path in job.records]
        if None in records:
            return State.WRONG
        due, state = self.jobs.describe(job).as_recorded(), State.CURRENT
        for record in filter(None, records):
            same = {key for key, value in record.job.items() if due[key] == value}
            # The settings of an earlier version's step cannot be compared with today's.
            comparable = "step" in same and record.settings.keys() == due["settings"].keys()
            if not self._hashes.hold(record) or (comparable and not same >= {"settings", "files"}):
                return State.WRONG
            if same != due.keys() or self._forced(job):
                state = State.DATED
        behind = max(map(self.state, self._makers(job)), default=State.CURRENT)
        # The name of a symmetry fixes its content, so only a wrong input redoes it or its points.
        if behind is State.DATED and job.rule in ("simulate", "symmetry"):
            return state
        return max(state, behind)

    def _makers(self, job: PlannedJob) -> Iterator[PlannedJob]:
        return (self.jobs.maker(str(path)) for _, path in flatten(self.jobs.describe(job).inputs))
