"""What the SLURM profile asks of the site, so that its user need not say it."""

import os
import re
from functools import cache, partial
from math import inf
from typing import NamedTuple

from fibcode.execution.slurm.commands import NoAnswer, ask, clusters_of
from fibcode.execution.slurm.limits import minutes_of, query_limits

MOST_CORES = 32
"""Wider jobs wait longer in the queue."""
MOST_JOBS = 100

_MB_PER_CORE = 1000
"""On a node with less than this for each core, a job leaves some cores idle."""
_NO_LIMIT = 7 * 24 * 60


class JobLimits(NamedTuple):
    """What one job may ask for, on any node of the partition."""

    partition: str | None
    cores: int
    mem_mb: int
    """0 where memory is not scheduled, and a request for any would be refused."""
    minutes: int
    accounting: bool
    jobs: int = MOST_JOBS
    """How many may be in the queue at once."""

    @property
    def group_size(self) -> int:
        """How many short points share a job."""
        return max(16, 2 * self.cores)


@cache
def query_slurm(
    partition: str | None = None,
    account: str | None = None,
    qos: str | None = None,
    clusters: str | None = None,
) -> JobLimits:
    """The limits on a job. What is not given is as `sbatch` would choose it."""
    partition, account, qos = (
        given or os.environ.get(f"SBATCH_{name}") or None
        for name, given in {"PARTITION": partition, "ACCOUNT": account, "QOS": qos}.items()
    )
    try:
        nodes = _nodes_by_cluster(clusters or clusters_of("sbatch"), partition)
        settings = ask("scontrol", "show", "config", clusters=next(iter(nodes), ""))
    except NoAnswer as cause:
        # Snakemake would bury any other exception from a profile under pages of usage.
        raise SystemExit(f"fibcode: the profile needs SLURM, and {cause}") from None
    site = read_site("".join(nodes.values()), settings, partition)
    if not site.accounting:
        return site
    for cluster, text in nodes.items():
        chosen = {row[0].rstrip("*") for row in _chosen_rows(text, partition)}
        if not chosen and not partition:
            chosen = {""}  # there is no default partition, but the account's limits still apply
        for name in chosen:
            limits = query_limits(cluster, name, account, qos)._asdict()
            site = site._replace(**{key: min(x, getattr(site, key)) for key, x in limits.items()})
    # A limit of 0 is for SLURM to explain.
    cores = min(site.cores, max(1, site.mem_mb // _MB_PER_CORE)) if site.mem_mb else site.cores
    return site._replace(cores=max(1, cores), jobs=max(1, site.jobs))


def read_site(nodes: str, settings: str, wanted: str | None) -> JobLimits:
    """The site, from what `sinfo` and `scontrol` print."""
    rows = [line.split() for line in nodes.splitlines()]
    chosen = _chosen_rows(nodes, wanted)
    if wanted and not chosen:
        names = ", ".join(dict.fromkeys(row[0].rstrip("*") for row in rows))
        raise SystemExit(f"fibcode: SBATCH_PARTITION is {wanted!r}, but there are only {names}")
    chosen = chosen or rows
    if not chosen:
        raise SystemExit("fibcode: `sinfo` lists no partition that you may use")
    cores, mem_mb = (min(int(row[i].rstrip("+")) for row in chosen) for i in (1, 2))
    minutes = min(minutes_of(row[3]) for row in chosen)
    if mem_mb < _MB_PER_CORE:  # 1 is what a site that does not schedule memory reports
        mem_mb = 0
    return JobLimits(
        wanted,
        min(cores, MOST_CORES, mem_mb // _MB_PER_CORE or cores),
        mem_mb,
        _NO_LIMIT if minutes == inf else int(minutes),
        "accounting_storage/slurmdbd" in settings,
    )


def _nodes_by_cluster(clusters: str, partition: str | None) -> dict[str, str]:
    """What `sinfo` prints for each cluster.

    A federation's other clusters are left out: a job must fit the one to which it is submitted.
    """
    sinfo = partial(ask, "sinfo", "--local", "--noheader", "--exact")
    names = clusters.split(",")
    if clusters == "all":
        names = sorted(set(sinfo("--all", "--format=%V", clusters=clusters).split()))
    nodes, columns = {}, "--format=%P %c %m %l"
    for name in names:
        nodes[name] = sinfo("--all", columns, clusters=name)
        if not partition and "*" not in nodes[name]:  # the site will choose, but no hidden one
            nodes[name] = sinfo(columns, clusters=name)
    return nodes


def _chosen_rows(nodes: str, wanted: str | None) -> list[list[str]]:
    """The rows of the wanted partitions, or else of the default one."""
    rows = map(str.split, nodes.splitlines())
    if wanted:
        return [row for row in rows if row[0].rstrip("*") in wanted.split(",")]
    return [row for row in rows if row[0].endswith("*")]


def check_quoting(*texts: object) -> None:
    """Snakemake quotes a cluster job's arguments with `repr`, which the shell may read as code."""
    for text in map(str, texts):
        quoted = repr(text)
        if "\\" in quoted or (quoted.startswith('"') and re.search("[$`]", quoted)):
            raise SystemExit(
                f"fibcode: Snakemake cannot pass {quoted} safely to a cluster; "
                "use a name without backslashes and quotes"
            )
