"""Runs SLURM's commands on the clusters to which `sbatch` submits."""

import os
import re
import subprocess

_DEFAULTS = ("SQUEUE_", "SINFO_", "SCONTROL_", "SCANCEL_", "SLURM_CLUSTERS")
"""Variables that would change an answer. SQUEUE_PARTITION, say, would hide jobs that are alive."""
_TIMEOUT_SECONDS = 120


class NoAnswer(Exception):
    """A command is missing, failed or hung."""


def clusters_of(sbatch: str) -> str:
    """The clusters to which a command line submits, or "" for this one.

    >>> [clusters_of(f"sbatch {flag} -c 2") for flag in ("--clusters 'a,b'", "-M c", "--mem 1")]
    ['a,b', 'c', '']
    """
    named = re.findall(r"\s(?:--clusters?[= ]|-M ?)['\"]?([\w,.-]+)", sbatch)
    usual = os.environ.get("SLURM_CLUSTERS") or os.environ.get("SBATCH_CLUSTERS", "")
    return named[-1] if named else usual


def ask(program: str, *arguments: str, clusters: str = "", needed: bool = True) -> str:
    """What a command prints. One that is not `needed` gives "" in place of `NoAnswer`."""
    where = [f"--clusters={clusters}"] if clusters else []
    plain = {key: value for key, value in os.environ.items() if not key.startswith(_DEFAULTS)}
    try:
        return subprocess.check_output(
            [program, *where, *arguments],
            env=plain,
            stderr=subprocess.PIPE,
            text=True,
            timeout=_TIMEOUT_SECONDS,
        )
    except FileNotFoundError:
        cause = "is not on the PATH; on one machine, give --cores instead"
    except subprocess.CalledProcessError as error:
        cause = f"failed: {' '.join(error.stderr.split())}"
    except (OSError, subprocess.TimeoutExpired) as error:
        cause = f"failed: {error}"
    if needed:
        raise NoAnswer(f"`{program}` {cause}")
    return ""
