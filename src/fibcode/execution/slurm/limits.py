"""The limits that SLURM's accounting puts on a user's jobs: the association's, and the QOS's."""

import getpass
import re
from functools import partial
from math import inf
from typing import NamedTuple

from fibcode.execution.slurm.commands import ask

_COLUMNS = "maxwall,maxtres,maxtrespernode,grptres,grpsubmit"
"""The limits that both an association and a QOS may have."""
_MEGABYTES = {"K": 2**-10, "": 1, "M": 1, "G": 2**10, "T": 2**20, "P": 2**30}


class Limits(NamedTuple):
    minutes: float = inf
    cores: float = inf
    mem_mb: float = inf
    jobs: float = inf
    """How many may be in the queue at once."""


def query_limits(cluster: str, partition: str, account: str | None, qos: str | None) -> Limits:
    """The tightest of all that may apply. Where one limit overrides another, that errs low.

    Some sites hide `sacctmgr`, so every command here may fail. A `cluster` of "" is this one.
    """

    def rows(entity: str, columns: str, *filters: str) -> list[list[str]]:
        text = ask("sacctmgr", "-nP", "show", entity, *filters, f"format={columns}", needed=False)
        return [
            line.split("|") for line in text.splitlines() if line.count("|") == columns.count(",")
        ]

    scontrol = partial(ask, "scontrol", "--all", "show", clusters=cluster, needed=False)
    where = "cluster=" + "".join(re.findall(r"(?m)^ClusterName\s*= (\S+)", scontrol("config")))
    user = getpass.getuser()
    account = account or next((row[0] for row in rows("user", "defaultaccount", user, where)), "")
    columns = f"account,partition,defaultqos,qos,{_COLUMNS},maxsubmit"
    associations = [
        row
        for row in rows("assoc", columns, f"user={user}", where)
        if row[0] == account.lower() and row[1] in ("", partition)
    ]
    # With no default QOS, a job gets the association's only one, or else `normal`.
    usual = {
        default or (only if "," not in only else "normal")
        for _, _, default, only, *_ in associations
    }
    names = {qos.lower()} if qos else usual
    if partition:
        names.update(re.findall(r"\sQoS=(\S+)", scontrol("partition", partition)))
    qualities = rows("qos", f"name,{_COLUMNS},maxsubmitpu,maxsubmitpa,maxtrespu,maxtrespa")
    found = [_limits(*row[4:]) for row in associations]
    found += [_limits(*row[1:]) for row in qualities if row[0] in names]
    return Limits(*map(min, zip(Limits(), *found, strict=True))) if found else Limits()


def minutes_of(limit: str) -> float:
    """A time limit as SLURM prints it.

    >>> [minutes_of(limit) for limit in ("30:00", "1:00:00", "2-00:00:00", "infinite", "")]
    [30, 60, 2880, inf, inf]
    """
    if not (found := re.fullmatch(r"(?:(\d+)-)?(?:(\d+):)?(\d+):\d+", limit)):
        return inf
    days, hours, minutes = (int(part or 0) for part in found.groups())
    return (days * 24 + hours) * 60 + minutes


def _limits(wall: str, *cells: str) -> Limits:
    """From a time limit, and cells that each hold resources or a number of jobs.

    >>> _limits("30:00", "cpu=8,mem=1.50G", "cpu=2,gres/gpumem=1", "", "3")
    Limits(minutes=30, cores=2, mem_mb=1536, jobs=3)
    """
    text = "," + ",".join(cells)
    memory = re.findall(r",mem=([\d.]+)([KMGTP]?)", text)
    return Limits(
        minutes_of(wall),
        min(map(int, re.findall(r",cpu=(\d+)", text)), default=inf),
        min((int(float(size) * _MEGABYTES[unit]) for size, unit in memory), default=inf),
        min((int(cell) for cell in cells if cell.isdigit()), default=inf),
    )
