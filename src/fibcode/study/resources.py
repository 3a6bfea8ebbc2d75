"""The threads, memory, run time and group of each point's job."""

import os
from contextlib import suppress
from math import ceil
from typing import Any

from fibcode.study.cluster import Site, look_around
from fibcode.study.cost import Costs
from fibcode.study.layout import Layout

THREAD_SECONDS = 120
"""A point gets a thread for each two minutes of work. Points with one thread share a job."""

GROUP = "short"
_MARGIN = 3
"""A compute node's core may be this many times slower than the one that ran the pilot."""


class PointResources:
    """Answers the rule `simulate`. Only the Snakemake that the user started estimates anything."""

    def __init__(self, workflow: Any, layout: Layout) -> None:
        self._workflow, self._layout = workflow, layout
        self._costs = Costs(layout, negligible=THREAD_SECONDS)
        self._estimates: dict[str, float] = {}

    def threads(self, wildcards: Any) -> int:
        """Snakemake cuts this down to `cores`, which the profile sets to a node's."""
        if self._workflow.is_main_process:
            return max(1, ceil(self._seconds(wildcards.label) / THREAD_SECONDS))
        alone = len(self._workflow.dag_settings.target_jobs) == 1
        return int(os.environ.get("SLURM_CPUS_PER_TASK", 1)) if alone else 1

    def mem_mb(self, wildcards: Any, threads: int, attempt: int) -> int:
        size = self._layout.tasks[wildcards.label].point.L
        wanted = (600 + size**2 // 32 + 50 * threads) * (attempt + 1) // 2
        if not (site := self._site()):
            return wanted
        side_by_side = site.cores if self.group(wildcards) else 1
        return min(wanted, site.mem_mb // side_by_side)

    def runtime(self, wildcards: Any, threads: int, attempt: int) -> int:
        """Minutes. A job that runs out of them loses nothing: the next goes on from its ledger."""
        seconds = self._seconds(wildcards.label) if self._workflow.is_main_process else 0
        wanted = (1 + ceil(_MARGIN * seconds / threads / 60)) * 2 ** (attempt - 1)
        if not (site := self._site()):
            return wanted
        in_turn = ceil(site.group_size / site.cores) if self.group(wildcards) else 1
        return max(1, min(wanted, site.minutes // in_turn))

    def group(self, wildcards: Any) -> str | None:
        workflow = self._workflow
        if workflow.local_exec or self.threads(wildcards) > 1:
            return None
        if not workflow.is_main_process:
            # Snakemake does not tell a job the size of groups. It would start each point in a
            # job step of its own, one after another.
            points = len(workflow.dag_settings.target_jobs)
            workflow.group_settings.group_components = {GROUP: points}
        return GROUP

    def _site(self) -> Site | None:
        """A request above the partition's limits would be refused, or would wait for ever."""
        plugin = self._workflow.executor_plugin
        return look_around() if plugin and plugin.name == "slurm" else None

    def _seconds(self, label: str) -> float:
        if label not in self._estimates:
            self._estimates[label] = 0
            # A damaged ledger or a broken decoder is for the point's job to report, with its log.
            with suppress(Exception):
                self._estimates[label] = self._costs.of(label).most
        return self._estimates[label]
