"""Up to date means that the records match the study, whatever the timestamps say."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from fibcode.analysis.counts import read_counts
from fibcode.audit.run import audit
from fibcode.execution.finish import finish
from fibcode.execution.planning.freshness import Freshness, State
from fibcode.execution.planning.layout import Layout
from fibcode.execution.provenance.record import checksum, read_config, read_record
from fibcode.study.load import load_study

FIGURES = {"figure", "findings", "claims"}
READINGS = {"readings_fits", "pages"}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def stale(**changes):
    """The rules of the default target that a run would schedule."""
    freshness = Freshness(Layout(load_study("test", changes)))
    jobs = [*freshness.jobs.experiments["replication"].jobs, freshness.jobs.claims]
    return {job.rule for job in jobs if freshness.state(job) is not State.CURRENT}


def planned(snakemake, results, *flags):
    """The rules that the real Snakemake schedules."""
    done = snakemake(results.parents[1], "-n", *flags, "--config", "study=test")
    return set(re.findall(r"^(?:local)?rule (\w+):", done.stdout, re.MULTILINE)) - {"all"}


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_a_copy_is_up_to_date_until_something_it_rests_on_changes(results):
    assert stale() == set()
    (results / "figures/fig01_checks.pdf").unlink()
    assert stale() == {"figure"}
    (results / "fits.csv").write_text("edited")
    assert stale() == {"fit", *FIGURES}
    next(results.glob("ledgers/*-spanning-*")).unlink()
    assert stale() == {"aggregate", "fit", *FIGURES}


@pytest.mark.parametrize(
    "changes",
    [
        {"seed": 2},
        {"decoder": "multiscale"},
        {"budget": {"max_shots": 100}},
        {"fits": {"lowest": 3}},
    ],
)
def test_a_change_reaches_every_result_and_a_partial_run_sets_the_rest_aside(results, changes):
    assert stale(**changes) > {"fit", *FIGURES}
    ledgers, fits = contents(results / "ledgers"), (results / "fits.csv").read_bytes()
    said = finish(Layout(load_study("test", changes)), (), ran_jobs=True)
    assert "outdated" in said and (results / "outdated/fits.csv").read_bytes() == fits
    assert not (results / "claims.txt").exists() and not list(results.glob("figures/fig09*"))
    assert (results / "figures/fig01_checks.png").exists()
    assert contents(results / "ledgers") == ledgers
    assert audit(results).chain.findings == []


def test_in_a_fresh_clone_a_run_changes_no_file_and_says_why(results, snakemake, tmp_path):
    # The worst case: every file is older than what it was made from.
    for age, pattern in enumerate(["codewords/*", "symmetries/*", "points/*", "*.*", "figures/*"]):
        for path in results.glob(pattern):
            os.utime(path, (1e9 - 100 * age,) * 2)
    before = contents(results)
    done = snakemake(tmp_path, "--config", "study=test")
    assert "the records already match the study" in done.stdout
    assert contents(results) == before


def test_a_deleted_point_and_a_forced_rule_are_redone_with_all_that_follows(results, snakemake):
    assert planned(snakemake, results, "all", "--forcerun", "fit") == {"fit", *FIGURES, *READINGS}
    for path in results.glob("*/fibonacci-L8-iid-p0.15-probe-*"):
        path.unlink()
    rules = {rule for rule in planned(snakemake, results) if not rule.startswith("readings_")}
    assert rules == {"simulate", "aggregate", "sinter_counts", "fit", "pages", *FIGURES}


@pytest.mark.slow
def test_a_new_seed_in_a_copy_gives_new_counts_under_its_own_name(results, snakemake, tmp_path):
    before = read_counts(results / "counts.csv")
    snakemake(tmp_path, "results/test/fits.csv", "--config", "study=test", "seed=2")
    after = read_counts(results / "counts.csv")
    assert not set(before["id"]) & set(after["id"])
    assert read_record(results / "fits.provenance.json").seeds == [2]
    assert audit(results).chain.findings == []


@pytest.mark.slow
def test_after_a_kill_the_same_command_finishes_any_target(snakemake, project, tmp_path):
    command = [sys.executable, "-m", "fibcode", "run", "test"]
    run = subprocess.Popen(command, start_new_session=True)
    while not list(tmp_path.glob("results/test/figures/*.png")):
        assert run.poll() is None
    os.killpg(run.pid, 9)
    run.wait()
    subprocess.run(command, check=True)
    assert len(list(tmp_path.glob("results/test/figures/*.png"))) == 22
    assert audit(tmp_path / "results/test").chain.findings == []


@pytest.mark.parametrize("whole", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_module_honours_its_config(results, project, whole):
    shutil.move(results, "wanted")
    config = (
        yaml.safe_load((project / "config/test.yaml").read_text()) if whole else {"study": "test"}
    )
    config |= {"results": "wanted", "fits": {"lowest": 3}}
    Path("Snakefile").write_text(
        f"module fib:\n    snakefile: {str(project / 'Snakefile')!r}\n    config: {config!r}\n"
        "use rule * from fib as fib_*\n"
    )
    command = [sys.executable, "-m", "snakemake", "--cores", "1", "wanted/facts.csv"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "The results are in wanted" in done.stdout, done.stderr
    record = read_record(Path("wanted/facts.provenance.json"))
    assert read_config(Path("wanted"), record)["fits"]["lowest"] == 3
    assert audit(Path("wanted")).chain.findings == []


@pytest.mark.slow
def test_a_deployed_copy_runs_the_workflow_folder_with_its_config_file(project, tmp_path):
    shutil.copytree(project / "config", tmp_path / "config")
    (tmp_path / "Snakefile").write_text(
        'configfile: "config/config.yaml"\n'
        f"module fib:\n    snakefile: {str(project / 'workflow/Snakefile')!r}\n    config: config\n"
        "use rule * from fib\n"
    )
    command = [sys.executable, "-m", "snakemake", "--cores", "1", "results/study/published.yaml"]
    subprocess.run(command, cwd=tmp_path, check=True)
    record = read_record(tmp_path / "results/study/published.provenance.json")
    assert (
        read_config(tmp_path / "results/study", record)["sweeps"]
        == load_study("quick").resolved()["sweeps"]
    )


def test_dated_codewords_redo_no_point_and_hide_no_other_change(results, snakemake):
    path = results / "codewords/fibonacci-L8.provenance.json"
    record = json.loads(path.read_text()) | {"source": "0" * 16}
    path.write_text(json.dumps(record | {"checksum": checksum(record)}))
    (results / "fits.csv").write_text("edited")
    expected = {"codewords", "replication_facts", "fit", *FIGURES, *READINGS}
    assert planned(snakemake, results) == expected


def test_the_default_target_reports_all_that_it_has_made(results):
    assert "gamma" in (results / "claims.csv").read_text() and not (results / "outdated").exists()
    inputs = read_record(results / "claims.provenance.json").inputs
    assert "readings/findings/readings.csv" in [link.path for link in inputs]


def test_a_run_that_leaves_its_target_unmade_is_an_error(results, snakemake, tmp_path):
    flags = ["--allowed-rules", "fit", "--config", "study=test", "seed=2"]
    done = snakemake(tmp_path, "results/test/fits.csv", *flags, check=False)
    assert done.returncode and "did not make results/test/fits.csv" in done.stderr


@pytest.mark.slow
def test_in_a_module_snakemakes_own_triggers_hide_no_job_and_still_serve_the_parent(project):
    for name in ("workflow", "envs"):
        shutil.copytree(project / name, Path("fib", name))
    parent = (
        'configfile: "config.yaml"\n'
        'module fib:\n    snakefile: "fib/workflow/Snakefile"\n    config: config\n'
        "use rule * from fib\n"
        'rule mine:\n    output: "mine.txt"\n    shell: "echo WORD > {output}"\n'
    )

    def run(rates, word):
        Path("Snakefile").write_text(parent.replace("WORD", word))
        study = {"name": "s", "budget": {"max_shots": 100}}
        study["sweeps"] = {"a": {"sizes": 8, "p": rates}}
        Path("config.yaml").write_text(json.dumps(study))
        targets = ["results/s/counts.csv", "mine.txt"]
        subprocess.run([sys.executable, "-m", "snakemake", *targets, "--cores", "1"], check=True)
        assert read_counts(targets[0])["p"].tolist() == rates
        assert Path("mine.txt").read_text() == f"{word}\n"

    run([0.1], "one")
    rules = Path("fib/workflow/rules/common.smk")
    rules.write_text(rules.read_text().replace('STEP = "', 'STEP = "true; '))
    run([0.1, 0.2], "two")


def test_a_fresh_clone_measures_nothing_until_the_source_changes(results, project, tmp_path):
    script = (
        "from fibcode.sampling import fingerprint; from fibcode.study import trial\n"
        "fingerprint.measure = trial._build = None\n"
        "from fibcode.study.load import load_study\n"
        "from fibcode.execution.planning.freshness import Freshness, Layout\n"
        "fresh = Freshness(Layout(load_study('test')))\n"
        "print(fresh.state(fresh.jobs.claims).name)"
    )

    def look():
        cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.run([sys.executable, "-c", script], env=cold, capture_output=True)

    assert look().stdout.split() == [b"CURRENT"]
    (results / "fingerprints.json").unlink()
    assert b"'NoneType' object is not callable" in look().stderr


def test_a_table_that_no_job_makes_any_more_is_set_aside(results):
    path = results / "fits.provenance.json"
    record = json.loads(path.read_text().replace("fits.csv", "former.csv"))
    shutil.copy(results / "fits.csv", results / "former.csv")
    record["checksum"] = checksum(record)
    (results / "former.provenance.json").write_text(json.dumps(record))
    finish(Layout(load_study("test")), (), ran_jobs=True)
    assert {x.stem for x in results.glob("outdated/*.csv")} == {"former"}
