"""The code and the libraries that are running. No user, host or path is ever named."""

import json
import platform
import subprocess
from functools import cache
from importlib.metadata import PackageNotFoundError, distribution, version
from typing import Any

from fibcode import __version__
from fibcode.environment import system
from fibcode.sources import PACKAGE

_LIBRARIES = (
    "fonttools",
    "ldpc",
    "llvmlite",
    "matplotlib",
    "numba",
    "numpy",
    "pandas",
    "pillow",
    "pymatching",
    "scipy",
    "snakemake",
    "stim",
)


@cache
def software() -> dict[str, Any]:
    packages = {"python": platform.python_version(), "fibcode": __version__}
    return {
        "git": _checkout(),
        "packages": packages | {name: version(name) for name in _LIBRARIES},
        "platform": system(),
    }


def _checkout() -> dict[str, Any]:
    """The commit of this source, and whether anything outside `results/` differs from it."""
    try:
        _git("ls-files", "--error-unmatch", "__init__.py")  # not some repository that encloses it
        changes = _git("status", "--porcelain", "--", ":/", ":(top,exclude)results")
        return {"commit": _git("rev-parse", "HEAD"), "dirty": bool(changes)}
    except (OSError, subprocess.CalledProcessError):
        commit = _installed_commit()
        return {"commit": commit, "dirty": False if commit else None}


def _git(*arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(PACKAGE), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def _installed_commit() -> str | None:
    """What pip noted if it installed from git (PEP 610)."""
    try:
        origin = json.loads(distribution("fibcode").read_text("direct_url.json") or "{}")
    except PackageNotFoundError:
        return None
    return origin.get("vcs_info", {}).get("commit_id")
