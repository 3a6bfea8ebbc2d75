"""A study of a user's own codes, noise and circuits, from its file to an audit elsewhere."""

import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import stim

from fibcode import InputError
from fibcode.analysis.curves import curves_of, with_systems
from fibcode.figures.style import distinct_styles
from fibcode.study.load import load_study

STUDY = """
budget: { max_shots: 400 }
sweeps:
  toric:
    code: { name: two-polynomial, f: 1 + x, g: 1 + y }
    noise: depolarising
    sizes: [3, 6]
    p: [0.08, 0.25]
  files:
    code: { name: css, hx: "h{L}.txt", hz: "h{L}.txt" }
    noise: erasure
    sizes: 3
    p: 0.2
  circuits:
    circuit: ../circuits/d={L},p={p}.stim
    sizes: 3
    p: 0.05
  mine: { noise: "mine:Dominoes", sizes: 4, p: 0.05 }
"""


@pytest.fixture(scope="module")
def mailed(snakemake, project, tmp_path_factory):
    """The results of that study, far from all that it was made of. And what the run printed."""
    top = tmp_path_factory.mktemp("own")
    (home := top / "home").mkdir()
    (top / "circuits").mkdir()
    (home / "mine.yaml").write_text(STUDY)
    manual = (project / "docs" / "noise.md").read_text(encoding="utf-8")
    (home / "helper.py").write_text(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)[-1])
    (home / "mine.py").write_text("from helper import Dominoes")
    np.savetxt(home / "h3.txt", np.unpackbits(np.arange(1, 8, dtype="u1")[None], axis=0)[5:], "%d")
    stim.Circuit.generated(
        "repetition_code:memory", distance=3, rounds=3, before_round_data_depolarization=0.05
    ).to_file(top / "circuits" / "d=3,p=0.05.stim")
    done = snakemake(home, "--config", "study=mine.yaml")
    again = snakemake(home, "--config", "study=mine.yaml")
    assert "Nothing was sampled" in again.stdout
    results = shutil.move(home / "results" / "mine", top / "mailed")
    shutil.rmtree(home), shutil.rmtree(top / "circuits")
    return results, done.stdout


def fibcode(*arguments, cwd):
    command = [sys.executable, "-m", "fibcode", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True)


@pytest.mark.slow
def test_it_gets_its_own_plots_and_page_and_none_of_the_papers(mailed):
    results, printed = mailed
    names = sorted(path.stem for path in results.rglob("*.png"))
    assert names == ["by_round", "heralded_share", "threshold_linear", "threshold_log"]
    page = (results / "README.md").read_text("utf-8")
    assert page.startswith("# mine\n") and "paper" not in page + printed
    (row,) = pd.read_csv(results / "crossings.csv").to_dict("records")
    assert 0.08 < row["low"] < row["value"] < row["high"] <= 0.25
    assert all("L = 3 and 6 cross at p = 0." in text for text in (page, printed))
    assert str(results.parent) not in (results / "counts.csv").read_text()


@pytest.mark.slow
def test_it_replays_whole_from_its_copies(mailed, tmp_path):
    done = fibcode("audit", mailed[0], "--replay", "--all", "--import-code", cwd=tmp_path)
    assert done.returncode == 0 and "100% of the shots" in done.stdout, done.stdout
    assert "not replayed" not in done.stdout
    for flags in ["--code", "stim"], ["--noise", "erasure"], ["-L", "6", "-p", "0.25"]:
        assert fibcode("replay", mailed[0], *flags, cwd=tmp_path).returncode == 0


@pytest.mark.slow
def test_a_lost_copy_is_missing_and_nothing_differs(mailed, tmp_path):
    results = shutil.copytree(mailed[0], tmp_path / "copy")
    for name in "helper.py", "*.stim":
        next(results.glob(f"user-files/*/{name}")).unlink()
    done = fibcode("audit", results, "--replay", "--import-code", "--json", cwd=tmp_path)
    assert [one["kind"] for one in json.loads(done.stdout)["findings"]] == ["missing"] * 2


@pytest.mark.parametrize(
    ("text", "experiments"),
    [
        ("sweeps: {a: {sizes: 4, p: 0.1}}", {"replication": ""}),
        ("sweeps: {a: {sizes: 4, p: 0.1, noise: erasure}}", {"thresholds": ""}),
        ("sweeps: {a: {sizes: 4, p: 0.1}}\nanalysis: thresholds", {"thresholds": ""}),
        (
            "sweeps: {a: {sizes: 4, p: 0.1, code: [fibonacci, ising]}}",
            {"replication": "", "thresholds": "thresholds/"},
        ),
        ("experiments: {ising_memory: {sizes: 4, p: 0.1}}", {"ising_memory": "ising_memory/"}),
        ("experiments: {replication: {sweeps: {a: {sizes: 4, p: 0.1}}}}", {"replication": ""}),
    ],
)
def test_the_sweeps_go_to_the_experiment_that_suits_them(tmp_path, text, experiments):
    (path := tmp_path / "a.yaml").write_text(text)
    assert {k: x.experiment.path("") for k, x in load_study(path).chosen.items()} == experiments


def test_a_point_gets_the_usual_decoder_and_an_id_that_follows_its_file(tmp_path):
    (path := tmp_path / "a.yaml").write_text(
        "decoder: {legs: 3}\nsweeps: {a: {sizes: 3, p: 0.1, code: {name: matrix, checks: h.txt}}}"
    )
    with pytest.raises(InputError, match=r"line 2: sweeps.a.code: there is no file 'h.txt'"):
        load_study(path)
    points = []
    for rows in "110\n011", "110\n101":
        (tmp_path / "h.txt").write_text(rows)
        points += [task.point for task in load_study(path).tasks().values()]
    assert (points[0].decoder, points[0].options) == ("belief", {"legs": 3})
    assert points[0].strong_id("") != points[1].strong_id("")


def counts_of(*rows):
    fixed = {"code": "c", "noise": "n", "decoder": "d", "shots": 10**4, "heralded": 0}
    fixed |= {"failures": 0, "seconds": 1.0, "sweeps": []}
    return pd.DataFrame([fixed | row for row in rows])


def test_a_point_with_l_rounds_joins_each_set_of_curves_that_it_fits():
    def sets(*pairs):
        rows = [{"L": size, "rounds": rounds, "p": 0.1, "q": 0.1} for size, rounds in pairs]
        found = with_systems(counts_of(*rows)).groupby("system")["L"]
        return {name.rpartition("; ")[2]: sorted(sizes) for name, sizes in found}

    assert sets((4, 4), (8, 4)) == {"rounds=4": [4, 8]}
    assert sets((4, 4), (8, 8)) == {"rounds=L": [4, 8]}
    assert sets((4, 4), (8, 4), (8, 8)) == {"rounds=4": [4, 8], "rounds=L": [4, 8]}


def test_the_interval_of_a_crossing_covers_it(rng):
    def covers():
        rows = [
            {"L": size, "p": p, "failures": rng.binomial(10**4, 0.3 + size * (p - 0.12))}
            for size in (4, 8)
            for p in (0.11, 0.135)
        ]
        (row,) = curves_of(counts=counts_of(*rows), seed=0)["crossings"].to_dict("records")
        return row["low"] < 0.12 < row["high"] < row["low"] + 0.01

    assert sum(covers() for _ in range(20)) >= 16


def test_the_interval_of_a_crossing_covers_it_where_the_curves_are_steep():
    rows = [
        {"L": size, "p": p, "failures": round(10**4 / (1 + 9 * np.exp(25 * size * (0.12 - p))))}
        for size in (4, 16)
        for p in (0.11, 0.13)
    ]
    (row,) = curves_of(counts=counts_of(*rows), seed=0)["crossings"].to_dict("records")
    assert row["value"] == pytest.approx(0.12, abs=0.001)  # straight lines cross below 0.112
    assert row["low"] < 0.12 < row["high"]


def test_seven_sizes_get_seven_colours():
    assert len({one["color"] for one in distinct_styles([5, 6, 7, 8, 9, 10, 11]).values()}) == 7
