import subprocess
import sys

import pytest

SNAKEFILE = """
import threading
from pathlib import Path

from fibcode.execution.snakemake_adapter import Snakemake


def count_timers(ran_jobs):
    timers = [x for x in threading.enumerate() if isinstance(x, threading.Timer)]
    Path("timers").write_text(str(len(timers)))


Snakemake(workflow).around_jobs(lambda stack: None, count_timers)


rule all:
    input:
        expand("{job}.done", job=range(20)),


rule one:
    output:
        "{job}.done",
    shell:
        "touch {output}"
"""


@pytest.mark.slow
def test_the_scheduler_gains_no_timer_from_each_job(tmp_path):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    # At five jobs a second, only a timer can start the sixth.
    flags = ["--cores", "1", "--max-jobs-per-timespan", "5/1s"]
    subprocess.run([sys.executable, "-m", "snakemake", *flags], cwd=tmp_path, check=True)
    assert len(list(tmp_path.glob("*.done"))) == 20
    assert int((tmp_path / "timers").read_text()) <= 2  # one, and one that has just rung
