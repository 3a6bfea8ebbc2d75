"""A job that is forked from the server behaves as one in a process of its own."""

import json
import os
import signal
import subprocess
import sys
import time
from subprocess import PIPE

import psutil
import pytest

from fibcode.execution.steps import warm

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the server")

STEPS = """
import os, signal, time
from pathlib import Path

def fail():
    print("said")
    raise ValueError("on purpose")

def die():
    os.kill(os.getpid(), signal.SIGKILL)

def stall():
    Path("pid.part").write_text(str(os.getpid()))
    Path("pid.part").rename("pid")
    time.sleep(300)
"""


def start(step):
    job = {"rule": "r", "step": f"mine:{step}", "root": ".", "inputs": {}, "outputs": {}}
    command = [sys.executable, "-m", "fibcode.execution.steps", "1", "job.log"]
    process = subprocess.Popen(command, text=True, stdin=PIPE, stdout=PIPE, stderr=PIPE)
    process.stdin.write(json.dumps(job | {"settings": {}}))
    process.stdin.close()
    return process


def outcome(step):
    with start(step) as process:
        return process.wait(), process.stdout.read(), process.stderr.read()


def test_a_fork_fails_alike_tells_of_its_death_and_ends_with_its_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(STEPS)
    alone = outcome("fail")
    assert alone[:2] == (1, "said\n") and "on purpose" in alone[2]
    with warm.serving():
        (tmp_path / "within").mkdir()
        with monkeypatch.context() as patch:
            patch.chdir("within")
            assert outcome("fail") == alone and (tmp_path / "within/job.log").exists()
        assert outcome("die") == (1, "", "fibcode: the job was killed; its log is job.log\n")
        with start("stall") as command:
            while not (tmp_path / "pid").exists():
                assert command.poll() is None
                time.sleep(0.01)
            fork = psutil.Process(int((tmp_path / "pid").read_text()))
            assert fork.pid != command.pid
            command.send_signal(signal.SIGKILL)
        fork.wait(60)
    assert warm.ADDRESS not in os.environ
