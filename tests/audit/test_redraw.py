"""`fibcode redraw`."""

import json

import numpy as np
import pandas as pd
import pytest

from fibcode.execution.planning.jobs import REPORT_PAGES
from fibcode.execution.provenance.crate import write_crate
from fibcode.execution.steps.job import Job
from fibcode.experiments.replication.figures import runtime

FIGURE = "figures/fig12_iterations.png"


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture
def results(results):
    """With two figures only, which saves drawing the rest."""
    kept = ("fig12_iterations", "fig15_gradients")
    for path in list(results.glob("**/figures/*")):
        if not path.name.startswith(kept):
            path.unlink()
    write_crate(results)
    return results


def test_the_same_data_give_the_same_bytes_and_a_lost_picture_returns(results, fibcode):
    before = contents(results)
    (results / FIGURE).unlink()
    done = fibcode("redraw", results)
    assert done.out.split() == ["updated", FIGURE, "same", "figures/fig15_gradients.png"]
    assert contents(results) == before


def test_another_cpus_rounding_changes_nothing(results, fibcode, forger, audit, monkeypatch):
    to_csv = pd.DataFrame.to_csv

    def rounded_up(table, *args, **options):
        return to_csv(table.assign(y=np.nextafter(table["y"], np.inf)), *args, **options)

    monkeypatch.setattr(pd.DataFrame, "to_csv", rounded_up)
    before = contents(results)
    assert fibcode("redraw", results / FIGURE).out.split() == ["same", FIGURE]
    assert contents(results) == before

    # From edited code, the smallest change may be meant.
    forger.record(FIGURE, lambda record: record.update(source="0" * len(record["source"])))
    assert fibcode("redraw", results / FIGURE).out.split() == ["updated", FIGURE]
    assert audit(results)["ok"]


def test_edited_code_changes_its_figure_and_the_audit_holds(results, fibcode, audit, monkeypatch):
    before = contents(results)
    monkeypatch.setattr(runtime, "_P", "Another label")
    assert fibcode("redraw", results).status == 0
    changed = {name for name, content in contents(results).items() if before[name] != content}
    figure = {FIGURE[:-3] + suffix for suffix in ("png", "pdf", "provenance.json")}
    assert changed == {*figure, "ro-crate-metadata.json"}
    assert audit(results)["ok"]
    old, new = (json.loads(c[FIGURE[:-3] + "provenance.json"]) for c in (before, contents(results)))
    assert all(old[key] == new[key] for key in ("rule", "inputs", "files", "config", "seeds"))


def test_a_page_that_shows_a_figure_is_remade_with_it(results, fibcode, audit, monkeypatch):
    pages = {name: str(results / f"{name}-page.html") for name in REPORT_PAGES}
    inputs = {"results": [str(results / FIGURE)], "table": str(results / "claims.csv")}
    step = "fibcode.execution.steps.report:write_pages"
    Job("pages", step, str(results), inputs, pages, {"study": {}, "experiments": []}).run()
    monkeypatch.setattr(runtime, "_P", "Another label")
    assert fibcode("redraw", results / FIGURE).status == 0
    assert audit(results)["ok"]


def test_changed_counts_are_not_vouched_for(results, fibcode):
    with (results / "counts.csv").open("a") as file:
        file.write("\n")
    before = contents(results)
    done = fibcode("redraw", results)
    assert done.status == 1 and "counts.csv" in done.err
    assert contents(results) == before
