"""All that fibcode needs of Snakemake's internals. No other file imports Snakemake.

pyproject.toml caps Snakemake's version for this file's sake, and tests/workflow runs the real one.
"""

import logging
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from snakemake import cli
from snakemake.common import NOTHING_TO_BE_DONE_MSG
from snakemake.io import ancient
from snakemake.logging import logger
from snakemake.settings.types import DeploymentMethod, RerunTrigger
from snakemake.utils import available_cpu_count as available_cpu_count
from snakemake_interface_common.exceptions import WorkflowError
from snakemake_interface_logger_plugins.common import LogEvent as LogEvent

from fibcode.errors import InputError

LogFilter = Callable[[logging.LogRecord], bool]


def parse_arguments(arguments: Sequence[str]) -> tuple[Any, Namespace]:
    """Snakemake's parser, and what it makes of a command line."""
    return cli.parse_args(arguments)


def parse_config(entries: Sequence[str]) -> dict[str, Any]:
    """The keys and values that follow `--config`, as Snakemake reads them."""
    try:
        return cli.parse_config(entries)
    except (ValueError, WorkflowError):
        given = " ".join(entries)
        raise InputError(f"--config takes KEY=VALUE, not {given!r}; put targets first") from None


def run(parser: Any, arguments: Namespace) -> bool:
    """Run Snakemake in this process. Returns whether it succeeded."""
    return cli.args_to_api(arguments, parser)


def watch_log(watch: Callable[[logging.LogRecord], object], show: LogFilter | None = None) -> None:
    """Pass every log record to `watch`, and let only those that `show` accepts reach the screen."""

    def tap(record: logging.LogRecord) -> bool:
        watch(record)
        # Snakemake replaces its handlers as it starts, so this cannot be done beforehand.
        for handler in logger.handlers:
            if show and handler.name == "DefaultStreamHandler":
                handler.addFilter(show)
        return True

    logger.addFilter(tap)


class Snakemake:
    """The Snakemake that is reading our Snakefile, from that file's `workflow`."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_main: bool = workflow.is_main_process
        """Whether the user started it, and not a cluster job."""
        self.is_module = not workflow.modifier.is_main_snakefile()
        self.config_files: Sequence[Path] = workflow.config_settings.configfiles
        self.config_values: dict[str, Any] = workflow.config_settings.config
        self.config_arguments: Sequence[str] = workflow.config_settings.config_args or ()
        self._rule_name = workflow.modifier.modify_rulename
        paths = workflow.modifier.path_modifier
        self.moves_paths = bool(paths.prefix or paths._prefix_replacements)
        self.uses_conda = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method

    @property
    def makes_files(self) -> bool:
        return not (self._workflow.dryrun or self._workflow.touch)

    @property
    def is_local(self) -> bool:
        return self._workflow.local_exec

    @property
    def submits_to_slurm(self) -> bool:
        return getattr(self._workflow.executor_plugin, "name", None) == "slurm"

    @property
    def jobs_in_group(self) -> int:
        """In a cluster job, how many of the workflow's jobs it was given."""
        return len(self._workflow.dag_settings.target_jobs)

    def run_side_by_side(self, group: str) -> None:
        """A cluster job is not told the size of groups, and would run its jobs one by one."""
        self._workflow.group_settings.group_components = {group: self.jobs_in_group}

    def is_target(self, rule: str, *files: str) -> bool:
        """Whether the user named this rule, or one of these files."""
        targets = self._workflow.dag_settings.targets
        places = {Path(target).absolute() for target in targets}
        return self._rule_name(rule) in targets or any(Path(x).absolute() in places for x in files)

    def is_forced(self, rule: str, files: Iterable[str]) -> bool:
        """Whether a flag such as --forcerun names this job."""
        dag = self._workflow.dag
        by_name = self._rule_name(rule) in {one.name for one in dag.forcerules}
        return by_name or not dag.forcefiles.isdisjoint(files)

    def redo(self, outputs: Iterable[str], inputs: list[str]) -> list[str]:
        """Schedule a job. Its input function must return this."""
        self._workflow.dag.forcefiles.update(outputs)
        return inputs

    def keep(self, inputs: list[str]) -> list[str]:
        """Keep timestamps from scheduling a job. Its input function must return this.

        Leave out any input that is being redone. Snakemake takes all that lies below a scheduled
        job for scheduled, and would overlook the forced jobs below one that is kept.
        """
        return list(map(ancient, inputs))

    def trust_only_records(self) -> None:
        """Keep the notes in `.snakemake/` from starting a job, or from stopping the run."""
        settings = self._workflow.dag_settings
        settings.force_incomplete = True  # --rerun-incomplete
        if not self.is_module:  # the other workflow's rules need their triggers
            settings.rerun_triggers = frozenset([RerunTrigger.MTIME])

    def when_no_hook_runs(self, finish: Callable[[bool], None]) -> None:
        """Call `finish(ran_jobs)` after a run that succeeds without Snakemake's `onsuccess`.

        Snakemake skips that hook in a module, and when there is nothing to do.
        """

        def watch(record: logging.LogRecord) -> None:
            fields = vars(record)
            if record.msg == NOTHING_TO_BE_DONE_MSG:
                finish(False)
            elif (
                self.is_module
                and fields.get("event") == LogEvent.PROGRESS
                and fields["done"] == fields["total"]
            ):
                finish(True)

        watch_log(watch)
