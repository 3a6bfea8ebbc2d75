"""All that fibcode needs of the internals of Snakemake's SLURM plugin."""

import re
import shlex
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from typing import Any

from snakemake.logging import logger
from snakemake_interface_common.exceptions import WorkflowError

from fibcode.execution.slurm.commands import clusters_of
from fibcode.execution.slurm.queue import COMPLETED, FORGOTTEN, NeverStarts, Queue, check_accepted


def choices(workflow: Any) -> dict[str, str | None]:
    """The partition, account, QOS and clusters that the profile or the flags name."""
    defaults = workflow.resource_settings.default_resources
    keys = {"partition": "slurm_partition", "account": "slurm_account", "qos": "qos"}
    chosen = {name: _constant(defaults, key) for name, key in keys.items()}
    named = (_constant(defaults, key) for key in ("cluster", "clusters", "slurm_cluster"))
    flag = next((f"--clusters={name}" for name in named if name), "")
    clusters = clusters_of(f"sbatch {flag} {_constant(defaults, 'slurm_extra') or ''}")
    return chosen | {"qos": workflow.executor_settings.qos or chosen["qos"], "clusters": clusters}


def try_jobs(workflow: Any) -> None:
    """Stop with SLURM's own reason if it would refuse the widest or the longest job."""
    jobs = [job for job in workflow.dag.needrun_jobs() if not job.is_local]
    measures = (lambda job: job.threads, lambda job: job.resources.get("runtime") or 0)
    check_accepted({_sbatch(workflow, max(jobs, key=measure)) for measure in measures if jobs})


def follow_jobs(workflow: Any, made_progress: Callable[[str], bool]) -> None:
    """Replace the plugin's check of its jobs, and let a job that progresses go on for ever.

    The plugin takes `CANCELLED by 1000`, `PREEMPTED` and a job that SLURM has forgotten for
    running, and waits without end. So it does for a job that can never start. It also cancels jobs,
    and looks up partitions and accounts, on clusters other than the jobs'.

    Args:
        workflow: Snakemake's.
        made_progress: Given the first output of a job that ended, whether it saved any work.
    """
    import snakemake_executor_plugin_slurm as slurm

    # With no answer from these, it leaves the defaults and the checking to `sbatch`.
    slurm.get_default_partition = slurm.get_account = slurm.validate_account = lambda *_: ""
    queue, settings = Queue(logger.warning), workflow.executor_settings

    async def check_active_jobs(executor: Any, active: list[Any]) -> AsyncIterator[Any]:
        commands = {one.external_jobid: _sbatch(workflow, one.job) for one in active}
        try:
            ended = queue.ended(executor.run_uuid, commands) if active else {}
        except NeverStarts as cause:
            executor.cancel_jobs(active)
            logger.error(f"fibcode: {cause}")
            raise WorkflowError("The run's other jobs were cancelled.") from None
        shortest = settings.init_seconds_before_status_checks
        slower = min(1.25 * executor.next_seconds_between_status_checks, 6 * shortest)
        executor.next_seconds_between_status_checks = shortest if ended or not active else slower
        for one in active:
            if state := ended.get(one.external_jobid):
                report(executor, one, state)
            else:
                yield one

    def cancel_jobs(executor: Any, active: list[Any]) -> None:
        queue.cancel(executor.run_uuid, (_sbatch(workflow, one.job) for one in active))

    def report(executor: Any, one: Any, state: str) -> None:
        job, log = one.job, one.aux["slurm_logfile"]
        if state != COMPLETED:
            members = job.jobs if job.is_group() else [job]
            if sum(made_progress(str(member.output[0])) for member in members if member.output):
                for each in (job, *members):
                    each._attempt = 1  # its setter has resources computed in this event loop
        if state not in (COMPLETED, FORGOTTEN):
            logger.warning(f"SLURM job {one.external_jobid} ended as {state}")
            executor.report_job_error(one, aux_logs=[str(log)])
            return
        executor.report_job_success(one)  # Snakemake fails it if its files do not appear
        if state == COMPLETED and not settings.keep_successful_logs:
            log.unlink(missing_ok=True)

    def print_job_error(executor: Any, one: Any, msg: str | None = None, **more: Any) -> None:
        """Snakemake drops the message about a group, and with it why `sbatch` failed."""
        found = re.search(r"sbatch failed. The error message was '(.*?)'\.\n", msg or "", re.S)
        if found and found[1] not in refusals:
            refusals.add(found[1])
            logger.error(f"SLURM refused a job: {' '.join(found[1].split())}")
        usual(executor, one, msg, **more)

    refusals: set[str] = set()
    usual = slurm.Executor.print_job_error
    for method in (check_active_jobs, cancel_jobs, print_job_error):
        setattr(slurm.Executor, method.__name__, method)


def _sbatch(workflow: Any, job: Any) -> str:
    """The command line with which the plugin submits a job."""
    from snakemake_executor_plugin_slurm.submit_string import get_submit_command

    flags = {"account": "-A", "partition": "-p"}
    values = {name: job.resources.get(f"slurm_{name}") for name in flags}
    params = {k: f"{flags[k]} {shlex.quote(str(v))}" if v else "" for k, v in values.items()}
    params |= dict.fromkeys(("run_uuid", "comment_str"), "fibcode")
    params |= {"slurm_logfile": "/dev/null", "workdir": ""}
    return get_submit_command(job, params, workflow.executor_settings)


def _constant(resources: Any, key: str) -> str | None:
    """A default resource that is plain text."""
    with suppress(Exception):  # one that depends on the job cannot be known here
        return str(resources[key].evaluate({}, input=[], attempt=1, threads=1, rulename="").value)
    return None
