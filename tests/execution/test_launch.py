"""`fibcode run`. The tests of faults use it too."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from snakemake.cli import parse_config
from snakemake.utils import available_cpu_count

from fibcode.execution.launch import prepare
from fibcode.execution.run import _package_alone
from fibcode.execution.slurm import site as cluster


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*arguments):
    command = [sys.executable, "-m", "fibcode", "run", *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def test_flags_pass_through_and_the_users_config_is_kept():
    _, args, folder = prepare("test", ["everything", "--config", "seed=2", "results=out", "-k"])
    assert parse_config(args.config) == {"study": "test", "seed": 2, "results": "out"}
    assert (args.targets, args.keep_going) == (["everything"], True)
    assert (args.cores, folder) == (available_cpu_count(), Path("out"))
    assert prepare("test", ["--cores", "77"])[1].cores == 77


@pytest.mark.parametrize("name", ["2024", "[draft] é.yaml", "a: b.yaml", "it's #1.yaml"])
def test_a_studys_path_stays_text(name):
    Path(name).write_text("extends: test\nname: mine\n")
    assert parse_config(prepare(name, [])[1].config) == {"study": name}


@pytest.mark.parametrize("flags", [["--profile", "slurm"], ["--profile=slurm"]])
def test_the_profile_is_found_from_any_folder_and_a_local_one_comes_first(flags, monkeypatch):
    monkeypatch.setattr(cluster, "query_slurm", lambda: cluster.JobLimits(None, 7, 9000, 60, False))
    args = prepare("test", flags)[1]
    assert (args.executor, args.cores) == ("slurm", 7)
    Path("slurm").mkdir()
    Path("slurm/config.yaml").write_text("cores: 5\n")
    assert prepare("test", flags)[1].cores == 5


@pytest.mark.parametrize(
    "flags", [["--config", "study=quick"], ["--configfile", "x"], ["--config", "seed=2", "all"]]
)
def test_a_second_study_or_a_misplaced_target_is_refused(flags):
    with pytest.raises(ValueError, match="--config"):
        prepare("test", flags)


def test_a_bad_study_is_one_line_and_nothing_runs():
    done = run("test", "--config", "seed=-1")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "seed" in done.stderr
    assert not any(Path().iterdir())


def test_with_nothing_to_do_it_still_ends_with_the_summary(miniature):
    shutil.copytree(miniature, ".", dirs_exist_ok=True)
    done = run("test")
    assert done.returncode == 0
    assert Path("results/test/claims.txt").read_text() in done.stdout


def test_a_conda_job_imports_this_package_and_nothing_else_from_here(tmp_path, monkeypatch):
    installed = tmp_path / "site-packages" / "fibcode"
    (installed / "project").mkdir(parents=True)
    (installed.parent / "numpy").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("fibcode.execution.run.PACKAGE", installed)
    assert [path.resolve() for path in _package_alone().iterdir()] == [installed]
