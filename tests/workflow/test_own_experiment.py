"""The worked example of docs/experiments.md, and the mistakes that a declaration can hold."""

import re
import shlex
import subprocess
import sys
from html import escape
from pathlib import Path

import pandas as pd
import pytest
from markdown_it import MarkdownIt

import fibcode
from fibcode.analysis.counts import read_counts
from fibcode.analysis.pages import markdown_table
from fibcode.execution.planning.freshness import Freshness, State
from fibcode.execution.planning.layout import Layout
from fibcode.study.load import load_study


@pytest.fixture
def blocks(project, tmp_path, monkeypatch):
    text = (project / "docs" / "experiments.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```\w+\n(.*?)```", text, re.DOTALL)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("effort.py").write_text(blocks[0])
    Path("effort.yaml").write_text(blocks[1])
    yield blocks
    sys.modules.pop("effort", None)


def run(line):
    done = subprocess.run(
        [sys.executable, "-m", *shlex.split(line)], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow
def test_the_worked_example(blocks):
    ran, audited = map(run, blocks[2].splitlines())
    folder = Path("results/effort")
    assert "results/effort/effort/counts.csv: 2,000 shots at 2 points" in ran
    assert "no data (" not in ran and ran.rstrip().endswith("The results are in results/effort")
    assert re.search(r"Replayed 100% of the shots, (\d+) of \1 tables, 1 of 1 figures", audited)
    assert (
        pd.read_csv(folder / "claims.csv", index_col="id")["verdict"]["few_iterations"] == "agrees"
    )
    assert "### Iterations" in (folder / "effort/tables.md").read_text()
    assert "would import effort:" in run("fibcode audit results/effort/effort/means.csv --replay")
    assert re.search(r"\neffort +2 of 2 .* 0\n", run("fibcode status effort.yaml"))

    counts = fibcode.collect(8, [0.1, 0.2], max_shots=1000)
    assert counts["id"].equals(read_counts(folder / "effort/counts.csv")["id"])
    means = pd.read_csv(folder / "effort/means.csv")["value"]
    assert means.tolist() == pytest.approx((counts["iterations"] / counts["shots"]).tolist())

    Path("effort.py").write_text(blocks[0].replace("Mean iterations", "Another label"))
    freshness = Freshness(Layout(load_study("effort.yaml")))
    jobs = freshness.jobs.experiments["effort"].jobs
    stale = {job.rule for job in jobs if freshness.state(job) is not State.CURRENT}
    assert stale == {"effort_means", "figure", "findings"}


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        (
            "effort.yaml",
            "limit: 5",
            "limt: 5",
            "line 4: experiments.effort:EXPERIMENT.limt: .*'limit'",
        ),
        (
            "effort.yaml",
            "p: [0.1, 0.2]",
            "p: 0.1, decoder: toom",
            "line 6: .*needs the Ising model",
        ),
        ("effort.yaml", "effort:EXPERIMENT", "effort:means", "is no fibcode.Experiment"),
        ("effort.yaml", "effort:EXPERIMENT", "distanse", "did you mean 'distance'"),
        ("effort.py", '    "effort",', '    "points",', "'points' is taken"),
        ("effort.py", 'Table("means"', 'Table("../means"', "cannot be a table's file"),
    ],
)
def test_a_mistake_is_named_before_any_job(blocks, file, old, new, words):
    Path(file).write_text(Path(file).read_text().replace(old, new))
    with pytest.raises(fibcode.InputError, match=words):
        load_study("effort.yaml")


def test_collect_takes_several_decoders_and_goes_on_from_its_ledgers(blocks):
    table = fibcode.collect([8, 16], [0.1, 0.2], decoder=["probe", "multiscale"], max_shots=1000)
    assert (table["decoder"] == "multiscale").sum() == 4
    fibcode.collect(8, 0.1, code="ising", max_shots=100, ledgers="kept")
    (ledger,) = Path("kept").iterdir()
    before = ledger.read_bytes()
    more = fibcode.collect(8, 0.1, code="ising", max_shots=300, ledgers="kept", threads=2)
    assert ledger.read_bytes().startswith(before)
    assert more[["decoder", "shots"]].to_numpy().tolist() == [["majority", 300]]
    with pytest.raises(fibcode.InputError, match=r"^p: 30 is not above 0"):
        fibcode.collect(8, 30)


@pytest.mark.parametrize("named", ["plot", '"effort:plot"'])
def test_a_figure_gets_the_settings_and_the_seed_that_it_names(blocks, named):
    text = blocks[0].replace("def plot(means)", "def plot(limit=10, seed=0)")
    text = text.replace('"iterations", plot,', f'"iterations", {named},')
    body = '    return panels()[0], pd.DataFrame({"limit": [limit], "seed": [seed]})\n'
    text = re.sub(r"(?s)(def plot.*?\n).*?finish\(\)\n", rf"\1{body}", text)
    Path("effort.py").write_text(f"import pandas as pd\n{text}")
    jobs = Freshness(Layout(load_study("effort.yaml", {"seed": 7}))).jobs
    table = "results/effort/effort/figures/iterations.csv"
    jobs.describe(jobs.maker(table)).run()
    assert pd.read_csv(table).to_dict("records") == [{"limit": 5, "seed": 7}]


def test_collect_takes_a_tilde_for_the_home_folder(blocks, monkeypatch):
    monkeypatch.setenv("HOME", str(Path("home").absolute()))
    fibcode.collect(8, 0.1, code="ising", max_shots=10, ledgers="~/kept")
    assert len(list(Path("home/kept").glob("*.csv"))) == 1 and not Path("~").exists()


def test_html_in_a_cell_stays_text():
    cells = ["<script>alert(1)</script>", "[a](javascript:b)", "&lt;", "a|b"]
    page = markdown_table(pd.DataFrame({"<b>": cells}))
    html = MarkdownIt("commonmark").enable("table").render(page)
    shown = re.findall(r"<t[dh]>(.*?)</t[dh]>", html)
    assert shown == [escape(cell, quote=False) for cell in ["<b>", *cells]]
