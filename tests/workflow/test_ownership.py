"""A run replaces or moves only files that a run made, and that are unchanged."""

from pathlib import Path

import pytest

from fibcode.audit.run import audit
from fibcode.errors import InputError
from fibcode.execution.finish import finish
from fibcode.execution.ownership import check_replaceable, is_ours
from fibcode.execution.planning.freshness import Freshness
from fibcode.execution.planning.layout import Layout
from fibcode.execution.provenance.record import CRATE, mark_unfinished
from fibcode.study.load import load_study


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_a_run_refuses_before_any_job_if_it_would_replace_a_users_file(snakemake, tmp_path):
    own = ["README.md", "counts.csv", "workflow/Snakefile", "logs/claims.log"]
    for name in own:
        Path("mine", name).parent.mkdir(parents=True, exist_ok=True)
        Path("mine", name).write_text("precious")
    Path("s.yaml").write_text("results: mine\nsweeps:\n  a: {code: ising, sizes: 4, p: 0.1}\n")
    before = contents("mine")
    done = snakemake(tmp_path, "--config", "study=s.yaml", check=False)
    assert done.returncode and all(f"mine/{name}" in done.stderr for name in own)
    assert contents("mine") == before


@pytest.mark.parametrize("name", ["fits.csv", "fits.provenance.json", CRATE, "workflow/Snakefile"])
def test_an_edited_result_is_not_replaced(results, name):
    jobs = Freshness(Layout(load_study("test"))).jobs
    due = [jobs.describe(jobs.maker("results/test/fits.csv"))]
    check_replaceable(Path("results/test"), due)
    (results / name).write_text((results / name).read_text().replace("in", "én"))
    with pytest.raises(InputError, match=f"would replace .*results/test/{name}"):
        check_replaceable(Path("results/test"), due)


def test_notes_and_edited_results_stay_when_the_rest_is_set_aside(results):
    names = ["fits.txt", "figures/fig09_failure_rate.svg", "points/notes.txt", "configs/mine.json"]
    names += ["claims.md", "outdated/fits.csv", "fingerprints.json"]
    (results / "outdated").mkdir()
    for name in names:
        (results / name).write_text("precious")
    fits = (results / "fits.csv").read_bytes()
    finish(Layout(load_study("test", {"seed": 2})), (), ran_jobs=True)
    assert [(results / name).read_text() for name in names] == ["precious"] * len(names)
    assert (results / "outdated/2/fits.csv").read_bytes() == fits


def test_a_summary_stays_while_its_inputs_do_whatever_is_asked_for(results):
    finish(Layout(load_study("test")), ["noisy_checks"], ran_jobs=True)
    assert (results / "claims.csv").exists() and not (results / "outdated").exists()


def test_what_a_killed_job_left_is_ours(results):
    (half := results / "points/of-a-killed-job.csv").write_text("shots")
    assert not is_ours(half)
    mark_unfinished(half.with_suffix(".provenance.json"), [half])
    assert is_ours(half)
    finish(Layout(load_study("test")), (), ran_jobs=True)
    assert audit(results).chain.findings == [] and not half.exists()
