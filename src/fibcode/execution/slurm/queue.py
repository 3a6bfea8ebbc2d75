"""Asks SLURM whether it will take jobs, how they are doing, and why they wait."""

import getpass
import re
import subprocess
from collections import Counter
from collections.abc import Callable, Iterable, Mapping

from fibcode.execution.slurm.commands import NoAnswer, ask, clusters_of

COMPLETED, FORGOTTEN = "COMPLETED", "FORGOTTEN"
_ENDED = {
    *("BOOT_FAIL", "CANCELLED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY"),
    *("PREEMPTED", "TIMEOUT", COMPLETED, FORGOTTEN),
}
_WAITING = {"PENDING", "REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT"}

_NEVER = re.compile(
    r"(QOS|Assoc)Max\w+Per(Job|Node)\w*|QOSMin\w+|(QOS|Account)NotAllowed|InvalidQOS"
    r"|PartitionTimeLimit|BadConstraints|MaxMemPerLimit|DependencyNeverSatisfied"
)
"""The reasons for waiting that lie in the job's own request. See SLURM's "Job Reason Codes".

An allocation's minutes are not among them. A running job, a colleague's too, sets aside its whole
time limit and gives back what it does not use, and past use may decay or be reset.
"""
_OWN_SHARE = re.compile(r"(QOS)?Max\w+PerUser\w*|AssocMaxJobsLimit")
"""Those that only the user's other jobs can lift."""
_ROUTINE = {"None", "Priority", "Resources"}
"""Those of any busy queue, which are not worth a word."""
PATIENCE = 10
"""SLURM is slow to update a reason, so the user must have run nothing for this many looks."""


class NeverStarts(Exception):
    """A job would wait in the queue for ever."""


class Queue:
    """Follows a run's jobs with `squeue` alone, which needs no accounting."""

    def __init__(self, tell: Callable[[str], None] = print) -> None:
        self._tell = tell
        self._told: set[str] = set()
        self._idle_looks: Counter[str] = Counter()

    def ended(self, name: str, jobs: Mapping[str, str]) -> dict[str, str]:
        """How each job ended, for those that have. With no answer from SLURM, none has.

        `squeue` drops a job some time after its end (`MinJobAge`). Such a job is `FORGOTTEN`.

        Args:
            name: The name that the jobs share.
            jobs: The `sbatch` command line of each job, by its id.

        Raises:
            NeverStarts: With SLURM's reason.
        """
        ended: dict[str, str] = {}
        for clusters in set(map(clusters_of, jobs.values())):
            rows = _squeue(clusters, "--states=all", f"--name={name}")
            if rows is None:
                continue
            waiting: dict[str, list[str]] = {}
            for job in (job for job in jobs if clusters_of(jobs[job]) == clusters):
                # In a federation each cluster has a copy, which is revoked if another starts.
                copies = rows.get(job, [(FORGOTTEN, "")])
                states = {state for state, _ in copies} - {"REVOKED"}
                if states and states <= _ENDED:
                    ended[job] = min(states)
                elif states and states - _ENDED <= _WAITING:
                    waiting[job] = [reason for state, reason in copies if state in _WAITING]
            self._check_waiting(clusters, waiting)
        return ended

    def cancel(self, name: str, commands: Iterable[str]) -> None:
        """Cancel the jobs by their name, since on another cluster an id may be another job's."""
        for clusters in set(map(clusters_of, commands)):
            try:
                ask("scancel", f"--name={name}", clusters=clusters)
            except NoAnswer as cause:
                self._tell(f"The SLURM jobs named {name} may still be queued: {cause}")

    def _check_waiting(self, clusters: str, waiting: dict[str, list[str]]) -> None:
        running = "--states=RUNNING,COMPLETING,CONFIGURING,SUSPENDED", f"--user={getpass.getuser()}"
        own_share = {x for reasons in waiting.values() for x in reasons if _OWN_SHARE.match(x)}
        is_idle = own_share and _squeue(clusters, *running) == {}
        self._idle_looks[clusters] = self._idle_looks[clusters] + 1 if is_idle else 0
        stuck = own_share if self._idle_looks[clusters] >= PATIENCE else set()
        for job, reasons in waiting.items():
            if all(_NEVER.fullmatch(reason) or reason in stuck for reason in reasons):
                raise NeverStarts(
                    f"SLURM job {job} can never start: {reasons[0]}. Ask for less, as with "
                    "--cores, or for another QOS or partition (see docs/cluster.md)"
                )
            for reason in sorted(set(reasons) - _ROUTINE - own_share - self._told):
                self._told.add(reason)
                self._tell(f"SLURM job {job} is waiting: {reason}")


def check_accepted(commands: Iterable[str]) -> None:
    """Stop with SLURM's own reason if it would refuse any of these `sbatch` command lines."""
    for command in commands:
        trial = f"{command} --test-only --wrap=true"
        done = subprocess.run(trial, shell=True, capture_output=True, text=True)
        reason = "; ".join(done.stderr.replace("sbatch: error: ", "").strip().splitlines())
        # The trial fails if nodes are drained, but the job itself would wait for them.
        if done.returncode and not ("node" in reason.lower() and _nodes_are_out(command)):
            raise SystemExit(
                f"fibcode: SLURM refuses the jobs: {reason}. "
                "Check SBATCH_ACCOUNT, SBATCH_PARTITION and the QOS (see docs/cluster.md)"
            )


def _squeue(clusters: str, *filters: str) -> dict[str, list[tuple[str, str]]] | None:
    """The state and the reason of each copy of each job, or None if SLURM does not answer.

    Without `--array`, waiting tasks share one row. Without `--sibling`, a federation shows only the
    copy where the job was submitted, even with `--federation`.
    """
    flags = "--all", "--array", "--sibling", "--noheader", "--format=%i %T %r"
    try:
        text = ask("squeue", *flags, *filters, clusters=clusters)
    except NoAnswer:
        return None
    rows: dict[str, list[tuple[str, str]]] = {}
    for job, state, reason in re.findall(r"(?m)^(\d\S*) (\S+) ?(.*)$", text):
        rows.setdefault(job, []).append((state, reason))
    return rows


def _nodes_are_out(sbatch: str) -> bool:
    flags = "--all", "--local", "--noheader", "--list-reasons"
    return bool(ask("sinfo", *flags, clusters=clusters_of(sbatch), needed=False))
