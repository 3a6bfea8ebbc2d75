"""The target `comparison`: its study, and one real run of it."""

import json
from inspect import signature

import pandas as pd
import pytest

from fibcode import ProbeDecoder
from fibcode.figures.catalogue import CATALOGUE
from fibcode.study.comparison_jobs import ComparisonJobs
from fibcode.study.load import StudyError, load_study


def jobs(**comparison):
    return ComparisonJobs(load_study("test", {"comparison": comparison}))


@pytest.mark.parametrize("budget", ["test", "quick", "paper"])
def test_every_open_choice_is_varied(budget, project):
    path = project / "config" / "comparison" / f"{budget}.yaml"
    sweeps = load_study("test", {"comparison": str(path)}).comparison.sensitivity.values()
    varied = [decoder.options for sweep in sweeps for decoder in sweep.decoder]
    choices = signature(ProbeDecoder).parameters.keys() - {"code", "p", "noise", "threads", "plan"}
    assert {option for options in varied for option in options} == choices
    assert {"eq5", "uniform"} <= {options.get("weights") for options in varied}
    assert all(not sweep.decoder[0].options for sweep in sweeps)


def test_each_code_gets_its_own_decoder():
    settings = jobs(codes={"a": {"code": ["ising", "eight-vertex"], "sizes": 4, "p": 0.1}}).settings
    groups = settings("codes-a")["groups"]
    assert [[point["decoder"] for point in group] for group in groups] == [
        ["majority"],
        ["line-matching"],
    ]


@pytest.mark.parametrize(
    ("topic", "sweep", "message"),
    [
        ("codes", {"code": "newman-moore"}, "comparison.codes.a: .*no logical bit"),
        ("codes", {"decoder": "toom"}, "comparison.codes.a: .*needs the Ising model"),
        ("speed", {"decoder": {"engine": "unionfind"}}, "did you mean 'union-find'"),
        ("duplication", {"decoder": "probe"}, "variants of 'duplication'"),
    ],
)
def test_a_mistake_is_named_before_any_job(topic, sweep, message):
    with pytest.raises(StudyError, match=message):
        jobs(**{topic: {"a": {"sizes": 8, "p": 0.1} | sweep}})


def test_a_study_without_the_part_says_so(snakemake, tmp_path):
    (tmp_path / "bare.yaml").write_text("sweeps: {a: {sizes: 8, p: 0.1}}")
    done = snakemake(tmp_path, "comparison", "-n", "--configfile", "bare.yaml", check=False)
    assert done.returncode and "has no part `comparison`" in done.stderr
    assert "Traceback" not in done.stderr


def test_the_target_adds_its_tables_figures_and_claims(snakemake, results, tmp_path):
    snakemake(tmp_path, "comparison", "--config", "study=test")
    folder = results / "comparison"
    ours, merged = (pd.read_csv(one / "claims.csv", index_col="id") for one in (folder, results))
    assert merged.index.is_unique and "gamma" in merged.index
    assert merged.loc[ours.index, "verdict"].equals(ours["verdict"])
    exact = ["duplication", "eight_vertex_distance", "ising_code", "toom_stripe"]
    assert set(ours.loc[[*exact, "newman_moore_tests"], "verdict"]) == {"agrees"}
    assert (folder / "tables.md").read_text().count("\n## ") == 7

    for entry in CATALOGUE["comparison"]:
        stem = folder / "figures" / entry.name
        assert stem.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
        assert len(pd.read_csv(stem.with_suffix(".csv"))) > 0
        assert json.loads(stem.with_suffix(".provenance.json").read_text())["seeds"] == [1]
