"""What the release stored goes on auditing, replaying and resuming.

`folder.tar.xz` is a working folder of commit 1dce982: two studies, their results, and a failing
shot. Never write it again with later code.
"""

import json
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fibcode.analysis.counts import read_counts


@pytest.fixture
def work(tmp_path):
    with tarfile.open(Path(__file__).with_name("folder.tar.xz")) as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def fibcode(work, *arguments):
    command = [sys.executable, "-m", "fibcode", *arguments]
    done = subprocess.run(command, cwd=work, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr
    return done.stdout


@pytest.mark.parametrize("study", [pytest.param("test", marks=pytest.mark.slow), "smallest"])
def test_it_audits_and_replays_whole(work, study):
    replay = json.loads(fibcode(work, "audit", f"results/{study}", "--all", "--json"))["replay"]
    # `ldpc` may count otherwise on this system, a picture may look otherwise, and pages that only
    # restate the tables are now laid out otherwise.
    excused = (".png", ".pdf", "/tables.md", "claims.md", "claims.txt")
    assert all("bp-osd" in name or name.endswith(excused) for name in replay["skipped"])
    assert replay["done"]["tables"] == replay["total"]["tables"]
    assert replay["done"]["points"] >= replay["total"]["points"] - 1


def test_a_failing_shot_comes_out_as_it_was_stored(work):
    fibcode(work, "replay", "results/test", "-L", "8", "-p", "0.15", "-o", "again.png")
    before, now = np.load(work / "shot.npz"), np.load(work / "again.npz")
    assert all(np.array_equal(before[name], now[name]) for name in before)


@pytest.mark.slow
def test_it_resumes_from_its_ledgers(work):
    results, study = work / "results" / "test", work / "test.yaml"
    ledgers = {path: path.read_bytes() for path in results.glob("ledgers/*")}
    study.write_text(study.read_text().replace("max_shots: 2000", "max_shots: 3000"))
    fibcode(work, "run", "test.yaml", "results/test/counts.csv")
    counts = read_counts(results / "counts.csv")
    assert set(counts["shots"]) == {3000}
    assert set(results.glob("ledgers/*")) == set(ledgers)
    assert all(path.read_bytes().startswith(before) for path, before in ledgers.items())
    fibcode(work, "audit", "results/test", "--seconds", "0", "--chunks", "50")


@pytest.mark.slow
def test_a_run_brings_it_up_to_date_with_its_paths_and_counts_kept(work):
    results = work / "results" / "test"
    paths = [path for path in results.rglob("*") if path.is_file()]
    tables = [*results.rglob("counts.csv"), *results.glob("comparison/counts/*.csv")]

    def counts():
        found = [pd.read_csv(path).drop(columns="seconds") for path in tables]
        return [table[table["decoder"] != "bp-osd"].to_dict() for table in found]

    before = counts()
    fibcode(work, "run", "test.yaml", "everything")
    assert counts() == before
    moved = {path.name for path in paths if not path.exists()}
    assert moved <= {"targets.csv", "targets.provenance.json"}  # which is no longer made
    assert {path.name for path in results.glob("outdated/**/*.*")} == moved
    assert "other source" not in fibcode(work, "audit", "results/test/README.md")
    fibcode(work, "audit", "results/test")


@pytest.mark.slow
def test_its_figures_can_be_redrawn(work):
    picture = work / "results/test/beyond/figures/beyond_lines.png"
    picture.unlink()
    fibcode(work, "redraw", "results/test/beyond/figures")
    assert picture.exists()
    fibcode(work, "audit", "results/test")
