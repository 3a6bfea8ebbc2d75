"""These tests start a real SLURM, so they run only when asked for: `make test-slurm`."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

HERE = Path(__file__).parent
EAGER = ["--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1"]


def pytest_ignore_collect(config):
    asked = (config.invocation_params.dir / name.partition("::")[0] for name in config.args)
    return None if any(path.resolve().is_relative_to(HERE.resolve()) for path in asked) else True


class Cluster:
    """A test cluster, as seen by a user who has no writable home."""

    def __init__(self, folder, environment):
        path = [f"{folder}/bin", str(Path(sys.executable).parent), os.environ["PATH"]]
        noise = [str(HERE.parent / "faults"), *filter(None, [os.environ.get("PYTHONPATH")])]
        self.folder = Path(folder)
        self.environment = environment | {
            "PATH": os.pathsep.join(path),
            "PYTHONPATH": os.pathsep.join(noise),
            "HOME": os.devnull,
        }

    def __call__(self, *command):
        return subprocess.check_output(command, env=self.environment, text=True)

    def jobs(self, folder, columns):
        """These columns of `squeue`, for each job that was submitted from `folder`."""
        listed = self("squeue", "--noheader", "--states=all", "--sort=i", f"--format=%Z|{columns}")
        rows = [line.split("|") for line in listed.splitlines()]
        return [row[1:] for row in rows if row[0] == str(folder)]

    def restart(self, node):
        self(HERE / "cluster.sh", "node", self.folder, node)
        subprocess.run(
            ["scontrol", "update", f"NodeName={node}", "State=RESUME"], env=self.environment
        )


@contextmanager
def started(**settings):
    # A real site's settings must not steer these commands.
    foreign = ("SLURM", "SBATCH", "SRUN", "SQUEUE", "SINFO", "SCANCEL", "XDG_CACHE", "SNAKEMAKE")
    clean = {name: value for name, value in os.environ.items() if not name.startswith(foreign)}
    with tempfile.TemporaryDirectory(prefix="slurm-") as folder:
        subprocess.run([HERE / "cluster.sh", "start", folder], env=clean | settings, check=True)
        try:
            yield Cluster(folder, clean)
        finally:
            subprocess.run([HERE / "cluster.sh", "stop", folder], env=clean, check=True)


@pytest.fixture(scope="session")
def cluster():
    with started() as running:
        yield running


@pytest.fixture
def cluster_without_accounting(cluster):
    with started(ACCOUNTING="no", UNPACKED=str(cluster.folder / "unpacked")) as running:
        yield running


@pytest.fixture
def two_clusters(cluster):
    """A new cluster, on which the user logs in, and `far`, which shares its accounting."""
    unpacked = str(cluster.folder / "unpacked")
    with (
        started(UNPACKED=unpacked) as near,
        started(UNPACKED=unpacked, BESIDE=str(near.folder)) as far,
    ):
        yield near, far


class Run:
    """`fibcode run --profile slurm` on a study of one point, in a folder with no profile."""

    def __init__(self, folder, cluster, budget, *flags, trap=None, sweep=(), **variables):
        self.folder, self.cluster = folder, cluster
        self.results = folder / "results" / "my study"
        sweep = {"sizes": 8, "p": 0.1, "noise": "faulty:noise", **dict(sweep)}
        (folder / "my study.yaml").write_text(
            json.dumps({"budget": budget, "sweeps": {"a": sweep}})
        )
        if trap:
            (folder / "trap").write_text(trap)
        command = ["fibcode", "run", "my study.yaml", "results/my study/counts.csv"]
        with (folder / "output").open("w") as output:
            self.process = subprocess.Popen(
                [*command, "--profile", "slurm", *EAGER, *flags],
                cwd=folder,
                env=cluster.environment | variables,
                stdout=output,
                stderr=output,
                # A shell's background commands ignore Ctrl-C, and this would inherit that.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )

    @property
    def output(self):
        return (self.folder / "output").read_text()

    def jobs(self, columns="%T"):
        return self.cluster.jobs(self.folder, columns)

    def until(self, condition):
        deadline = time.monotonic() + 300
        while not (found := condition()):
            assert self.process.poll() is None and time.monotonic() < deadline, self.output
            time.sleep(0.2)
        return found

    def stalled_job(self):
        """The id of the next job to stall."""
        self.until((note := self.folder / "stalled").exists)
        job = note.read_text()
        note.unlink()
        return job

    def finish(self):
        (self.folder / "trap").unlink(missing_ok=True)
        assert self.process.wait(400) == 0, self.output


@pytest.fixture
def submit(tmp_path):
    folder, runs = tmp_path / "no slurm folder", []
    folder.mkdir()

    def start(*arguments, **keywords):
        runs.append(Run(folder, *arguments, **keywords))
        return runs[-1]

    yield start
    (folder / "trap").unlink(missing_ok=True)
    for run in runs:
        run.process.kill()
