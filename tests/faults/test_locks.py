"""Which of Snakemake's locks are cleared."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from fibcode.execution.resume import keep_caches_writable, others_running, sign_in


@pytest.fixture
def lock(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = Path(".snakemake/locks/0.output.lock")
    path.parent.mkdir(parents=True)
    path.write_text("results/a/counts.csv\n")
    return path


def dead_run(root, host=None):
    """Sign in from a process that ends as if it were killed."""
    before = set(Path().glob(".snakemake/runs/*/*"))
    program = f"import os, fibcode.execution.resume as r; r.sign_in({root!r}); os._exit(0)"
    subprocess.run([sys.executable, "-c", program], check=True)
    (run,) = set(Path().glob(".snakemake/runs/*/*")) - before
    if host:
        run.write_text(re.sub("host=.*", f"host={host}", run.read_text()))


def test_a_dead_runs_lock_is_cleared_and_no_other_studys(lock):
    (other := lock.with_name("1.output.lock")).write_text("results/ab/counts.csv\n")
    dead_run("results/a")
    sign_in("results/a")
    assert (lock.exists(), other.exists()) == (False, True)


def test_a_lock_of_unknown_origin_stays(lock):
    sign_in("results/a")
    assert lock.exists()


def test_a_lock_stays_while_any_run_lives(lock):
    sign_in("results/a")
    dead_run("results/a")
    sign_in("results/a")
    assert lock.exists()


def test_a_run_on_another_machine_may_be_alive(lock):
    dead_run("results/a", host="another-login-node")
    sign_in("results/a")
    assert lock.exists()


def test_only_a_living_run_counts_as_another(lock):
    sign_in("results/a")
    dead_run("results/a")
    assert not others_running("results/a")
    sign_in("results/a")
    assert others_running("results/a")


def test_caches_move_to_the_working_folder_only_if_home_is_unwritable(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", {"HOME": str(tmp_path)})
    keep_caches_writable()
    assert "XDG_CACHE_HOME" not in os.environ
    os.environ["HOME"] = os.devnull  # which not even root can write into
    keep_caches_writable()
    assert Path(os.environ["XDG_CACHE_HOME"]).is_relative_to(tmp_path / ".snakemake")
