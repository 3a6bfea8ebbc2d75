"""These tests start a real SLURM, so they run only when asked for: `make test-slurm`."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

HERE = Path(__file__).parent


def pytest_ignore_collect(config):
    asked = (config.invocation_params.dir / name.partition("::")[0] for name in config.args)
    return None if any(path.resolve().is_relative_to(HERE.resolve()) for path in asked) else True


@pytest.fixture(scope="session")
def environment():
    """The variables of a user who is logged in to the test cluster, and has no writable home."""
    # A real site's settings must not steer these commands.
    foreign = ("SLURM", "SBATCH", "SRUN", "SQUEUE", "SINFO", "SCANCEL", "XDG_CACHE", "SNAKEMAKE")
    clean = {name: value for name, value in os.environ.items() if not name.startswith(foreign)}
    with tempfile.TemporaryDirectory(prefix="slurm-") as folder:
        subprocess.run([HERE / "cluster.sh", "start", folder], env=clean, check=True)
        path = [f"{folder}/bin", str(Path(sys.executable).parent), os.environ["PATH"]]
        try:
            yield clean | {"PATH": os.pathsep.join(path), "HOME": os.devnull}
        finally:
            subprocess.run([HERE / "cluster.sh", "stop", folder], env=clean, check=True)
