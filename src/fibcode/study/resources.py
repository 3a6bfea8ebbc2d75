"""The threads, memory, run time and group of each point's job."""

import os
from contextlib import suppress
from math import ceil
from typing import Any

from fibcode.study.cluster import Site, query_slurm
from fibcode.study.cost import Costs
from fibcode.study.layout import Layout
from fibcode.study.snakemake_adapter import Snakemake

THREAD_SECONDS = 120
"""A point gets a thread for each two minutes of work. Points with one thread share a job."""

GROUP = "short"
_MARGIN = 3
"""A compute node's core may be this many times slower than the one that ran the pilot."""


class PointResources:
    """Answers the rule `simulate`. Only the Snakemake that the user started estimates anything."""

    def __init__(self, snakemake: Snakemake, layout: Layout) -> None:
        self._snakemake, self._layout = snakemake, layout
        self._costs = Costs(layout, negligible=THREAD_SECONDS)
        self._estimates: dict[str, float] = {}

    def threads(self, wildcards: Any) -> int:
        """Snakemake cuts this down to `cores`, which the profile sets to a node's."""
        if self._snakemake.is_main:
            return max(1, ceil(self._seconds(wildcards.label) / THREAD_SECONDS))
        alone = self._snakemake.jobs_in_group == 1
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
        seconds = self._seconds(wildcards.label) if self._snakemake.is_main else 0
        wanted = (1 + ceil(_MARGIN * seconds / threads / 60)) * 2 ** (attempt - 1)
        if not (site := self._site()):
            return wanted
        in_turn = ceil(site.group_size / site.cores) if self.group(wildcards) else 1
        return max(1, min(wanted, site.minutes // in_turn))

    def group(self, wildcards: Any) -> str | None:
        if self._snakemake.is_local or self.threads(wildcards) > 1:
            return None
        if not self._snakemake.is_main:
            self._snakemake.run_side_by_side(GROUP)
        return GROUP

    def _site(self) -> Site | None:
        """A request above the partition's limits would be refused, or would wait for ever."""
        return query_slurm() if self._snakemake.submits_to_slurm else None

    def _seconds(self, label: str) -> float:
        if label not in self._estimates:
            self._estimates[label] = 0
            # A damaged ledger or a broken decoder is for the point's job to report, with its log.
            with suppress(Exception):
                self._estimates[label] = self._costs.of(*self._layout.tasks[label][:2]).most
        return self._estimates[label]
