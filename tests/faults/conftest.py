import json
import os
import signal
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

import pytest

from fibcode.sampling.collect import within
from fibcode.sampling.point import Budget
from fibcode.sampling.rows import from_csv
from fibcode.sampling.sampler import Sampler

COUNTS = "results/study/counts.csv"


class Lab:
    """A working folder with a small study, whose noise model is `faulty.noise`."""

    def __init__(self, folder, project):
        self.folder, self.project, self.processes = folder, project, []
        self.write_study()

    def write_study(self, p=(0.1,), max_shots=500):
        sweep = {"sizes": 8, "p": list(p), "noise": "faulty:noise"}
        # By its import path, the decoder builds its own symmetry, which saves two jobs.
        decoder = "fibcode.decoders.probe:ProbeDecoder"
        study = {"budget": {"max_shots": max_shots}, "decoder": decoder, "sweeps": {"one": sweep}}
        (self.folder / "study.yaml").write_text(json.dumps(study))

    def start(self, *arguments, **options):
        path = os.pathsep.join([str(Path(__file__).parent), str(self.project / "src")])
        with (self.folder / f"output-{len(self.processes)}").open("w") as output:
            process = subprocess.Popen(
                [sys.executable, "-m", *map(str, arguments)],
                cwd=self.folder,
                env=os.environ | {"PYTHONPATH": path},
                stdout=output,
                stderr=output,
                start_new_session=True,
                **options,
            )
        self.processes.append(process)
        return process

    def fibcode(self, *flags):
        return self.start("fibcode", "run", "study.yaml", COUNTS, *flags)

    def snakemake(self):
        flags = ["--cores", "2", "--scheduler", "greedy", "--configfile", "study.yaml"]
        return self.start("snakemake", COUNTS, "-s", self.project / "Snakefile", *flags)

    def output(self, process):
        return (self.folder / f"output-{self.processes.index(process)}").read_text()

    def finish(self, process, status=0):
        assert process.wait(300) == status, self.output(process)
        return self.output(process)

    def set_trap(self, kind="stall"):
        (self.folder / "trap").write_text(kind)

    def clear_trap(self):
        (self.folder / "trap").unlink()

    def wait_for(self, condition):
        deadline = time.monotonic() + 300
        while not condition():
            assert time.monotonic() < deadline, list(map(self.output, self.processes))
            time.sleep(0.02)

    def wait_for_stall(self, process):
        self.wait_for(lambda: (self.folder / "stalled").exists() or process.poll() is not None)
        assert process.poll() is None, self.output(process)

    def draws(self):
        """How often each chunk was drawn."""
        return Counter((self.folder / "drawn").read_text().splitlines())

    def repeats(self):
        return sum(times - 1 for times in self.draws().values())

    def check_counts(self, max_shots=500, path=COUNTS):
        """The counts must be those of the library, undisturbed and on one thread."""
        rows = from_csv((self.folder / path).read_text())
        for row in rows:
            sampler = Sampler(replace(row.point, noise="iid"))
            sampler.point = row.point
            assert row.counts == list(within([Budget(max_shots)], map(sampler.run, count())))[-1]
        assert rows
        return rows


@pytest.fixture
def lab(tmp_path, project):
    # A shell starts its background commands with Ctrl-C ignored, and children would inherit that.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    lab = Lab(tmp_path, project)
    yield lab
    signal.signal(signal.SIGINT, before)
    (tmp_path / "trap").unlink(missing_ok=True)
    for process in lab.processes:
        if process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
