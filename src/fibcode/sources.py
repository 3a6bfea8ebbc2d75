"""Where the source is, and digests of it, so that a result is redone when its code is edited."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent


def project_folder() -> Path:
    """The folder that holds the Snakefile, `workflow/`, `config/`, `slurm/` and `envs/`.

    That is the checkout, or the copy that building a wheel puts inside the package.
    """
    packaged = PACKAGE / "project"
    return packaged if (packaged / "Snakefile").is_file() else PACKAGE.parents[1]


@cache
def digest(*names: str) -> str:
    """One digest of some modules and packages of fibcode, such as "analysis" or "steps.tables"."""
    paths = []
    for name in names:
        path = PACKAGE.joinpath(*name.split("."))
        paths += sorted(path.rglob("*.py")) if path.is_dir() else [path.with_suffix(".py")]
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in paths)).hexdigest()[:16]
