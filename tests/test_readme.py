"""The README: its numbers are those of the committed results, and its examples run."""

import re
import shlex
import subprocess
import sys

import pandas as pd
import pytest

from fibcode.analysis.counts import read_counts
from fibcode.analysis.fits import read_fits
from fibcode.analysis.pages import markdown_table
from fibcode.codes.base import MAX_SIZE
from fibcode.experiments.replication.section import drift, headlines


@pytest.fixture(scope="module")
def readme(project):
    return (project / "README.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def prose(readme):
    return " ".join(readme.split())


@pytest.fixture(scope="module")
def paper(project):
    return project / "results" / "paper"


def test_the_headlines_and_their_cost(readme, prose, paper):
    claims = pd.read_csv(paper / "claims.csv", dtype={"paper": str})
    assert markdown_table(headlines(claims)) in readme
    hours = read_counts(paper / "counts.csv").query("L <= 64")["seconds"].sum() / 3600
    assert f"took {hours:.2f} CPU hours" in prose


def test_the_drift_with_a_larger_lattice(prose, paper):
    gamma, _, _, iid, _, spanning = drift(read_fits(paper / "fits.csv"))["Verdict"]
    assert f"bit-flip crossing {iid}, the spanning one {spanning}, and γ {gamma}." in prose


def test_the_results_beyond_the_paper(prose, paper):
    counts = read_counts(paper / "beyond" / "counts.csv")
    point = counts.query("L == 64 and p == 0.3 and noise == 'iid'").set_index("decoder")
    ours, theirs = point.loc["multiscale"], point.loc["probe"]
    assert f"fails {ours.failures} of {ours.shots:,} shots" in prose
    assert f"the paper's decoder fails {theirs.failures / theirs.shots:.0%}" in prose
    *lighter, last = pd.read_csv(paper / "beyond" / "least_weight.csv")["weight"].astype(str)
    assert f"weight {', '.join(lighter)} and {last} " in prose


def test_the_speeds_and_the_limit(prose, project):
    page = (project / "docs" / "benchmark" / "README.md").read_text(encoding="utf-8")
    table = page.split("## Whole decodes")[1].split("##")[0]
    ratios = dict(re.findall(r"^\| (\d+) (?:\|[^|]+){3}\| (\S+)", table, re.MULTILINE))
    assert f"{ratios['8']} times as fast" in prose and f"{ratios['64']} times at L = 64" in prose
    assert f"from 4 to {MAX_SIZE}." in prose


def test_the_library_example_prints_what_it_says(readme, capsys):
    example = re.search(r"```python\n(.*?)```", readme, re.DOTALL)[1]
    exec(example, {})
    assert capsys.readouterr().out == example.rpartition("# ")[2] == "True\n"


def test_the_command_example_agrees_with_the_study(readme, paper, tmp_path):
    command = shlex.split(re.search(r"^fibcode simulate .*", readme, re.MULTILINE)[0])
    output = subprocess.check_output([sys.executable, "-m", *command, "--csv"], cwd=tmp_path)
    (tmp_path / "counts.csv").write_bytes(output)
    ours, study = read_counts(tmp_path / "counts.csv"), read_counts(paper / "counts.csv")
    both = ours.merge(study, on=["L", "noise", "p"], suffixes=("", "_study"))
    expected = both["shots"] * both["failures_study"] / both["shots_study"]
    assert len(both) == 2 and ((both["failures"] - expected).abs() < 5 * expected**0.5).all()
