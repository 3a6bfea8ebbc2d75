"""What Snakemake redoes after a change, in a copy of the project and of the miniature's run."""

import json
import os
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest
import yaml

from fibcode.sampling.rows import from_csv

pytestmark = pytest.mark.slow
COUNTS = "results/test/counts.csv"


@pytest.fixture(scope="module")
def copy(project, miniature, tmp_path_factory):
    """One for all these tests, so that its kernels are compiled once."""
    folder = tmp_path_factory.mktemp("project")
    shutil.copy(project / "Snakefile", folder)
    for name in ("src", "workflow", "config", "envs"):
        shutil.copytree(project / name, folder / name, ignore=shutil.ignore_patterns("*.part"))
    return folder


@pytest.fixture
def study(copy, miniature, snakemake, tmp_path):
    folder, originals = shutil.copytree(miniature, tmp_path / "work"), {}

    def append(name, text):
        path = copy / "src" / "fibcode" / name
        originals.setdefault(path, path.read_text())
        path.write_text(f"{path.read_text()}\n{text}\n")

    def run(target, config=copy / "config" / "test.yaml"):
        """The rules that were scheduled."""
        done = snakemake(folder, target, "--configfile", config, project=copy)
        return set(re.findall(r"^(?:local)?rule (\w+):", done.stdout + done.stderr, re.MULTILINE))

    yield SimpleNamespace(folder=folder, results=folder / "results/test", append=append, run=run)
    for path, text in originals.items():
        path.write_text(text)


def contents(folder, pattern):
    return {path.name: path.read_bytes() for path in folder.glob(pattern)}


def test_editing_a_plot_redraws_and_simulates_nothing(study):
    before = contents(study.results, "figures/*.p[nd][gf]")
    study.append("experiments/replication/figures/runtime.py", '_P = "Another label"')
    assert study.run("results/test/figures/fig12_iterations.png") == {"figure"}
    after = contents(study.results, "figures/*.p[nd][gf]")
    changed = {name for name in before if before[name] != after[name]}
    assert changed == {"fig12_iterations.png", "fig12_iterations.pdf"}


def test_comments_rerun_nothing(study):
    for name in ("decoders/probe/__init__.py", "codes/fibonacci.py", "execution/steps/simulate.py"):
        study.append(name, "# A comment.")
    assert study.run(COUNTS) == set()


@pytest.mark.parametrize("change", ["seed", "behaviour"])
def test_new_counts_are_never_mixed_with_old_ones(study, copy, change):
    ledgers, old = (
        contents(study.results, "ledgers/*"),
        from_csv((study.folder / COUNTS).read_text()),
    )
    if change == "behaviour":
        study.append(
            "decoders/probe/__init__.py", 'ProbeDecoder.__init__.__kwdefaults__["stop"] = "stall"'
        )
    config = study.folder / "test.yaml"
    sweeps = {"one": {"sizes": 8, "p": 0.15, "budget": {"max_shots": 2000}}}
    config.write_text(yaml.safe_dump({"seed": 2 if change == "seed" else 1, "sweeps": sweeps}))
    assert study.run(COUNTS, config) == {"simulate", "aggregate"}

    (new,) = from_csv((study.folder / COUNTS).read_text())
    (same_point,) = (row for row in old if row.point.label == new.point.label)
    assert new.counts.shots == same_point.counts.shots and new.counts != same_point.counts
    now = contents(study.results, "ledgers/*")
    assert ledgers.items() < now.items() and len(now) == len(ledgers) + 1

    # The old points do not stand in the way of an audit. The readings' points would be replayed.
    shutil.rmtree(study.results / "readings")
    command = [
        sys.executable,
        "-m",
        "fibcode",
        "audit",
        study.results,
        "--seconds",
        "0",
        "--chunks",
        "99",
        "--json",
    ]
    environment = os.environ | {"PYTHONPATH": str(copy / "src")}
    found = json.loads(subprocess.run(command, env=environment, capture_output=True).stdout)
    assert found["findings"] == [] and found["replay"]["done"]["shots"] == 2000
    assert {f"ledgers/{name}" for name in ledgers} <= set(found["unused"])


def test_an_edit_that_changes_no_count_keeps_every_ledger(study):
    ledgers, counts = contents(study.results, "ledgers/*"), (study.folder / COUNTS).read_bytes()
    study.append("decoders/belief/kernel.py", "UNUSED = 1")
    assert study.run(COUNTS) == set()
    study.append("decoders/probe/__init__.py", "UNUSED = 1")
    assert study.run(COUNTS) == {"simulate", "aggregate"}
    assert contents(study.results, "ledgers/*") == ledgers
    assert (study.folder / COUNTS).read_bytes() == counts
