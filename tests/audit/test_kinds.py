"""A default replay of the published results reaches every kind of result."""

import shutil
from math import log

import pytest

from fibcode.decoders import toom
from fibcode.execution.provenance.record import sha256
from fibcode.sampling.fingerprint import measure
from fibcode.sampling.rare import planted


@pytest.fixture
def paper(project):
    return project / "results" / "paper"


def noticed(found):
    """What an audit could not reproduce. After an edit to the source, that is no fault."""
    by_hash = [name for name, why in found["replay"]["skipped"].items() if "by hash only" in why]
    return [*found["faults"], *by_hash]


def test_a_broken_tooms_rule_is_noticed_on_a_small_budget(paper, audit, monkeypatch):
    sweep = paper / "comparison/counts/codes-ising.csv"
    assert not noticed(audit(sweep, "--seconds", 1))
    # The broken rule's fingerprint must not be cached as that of the real source.
    monkeypatch.setattr("fibcode.sampling.fingerprint._known", measure)
    monkeypatch.setattr(toom, "_SWEEPS_PER_SIDE", 1)
    assert noticed(audit(sweep, "--seconds", 1))


def test_a_piece_of_a_table_beyond_the_budget_is_recomputed(paper, audit, fibcode, monkeypatch):
    table = paper / "beyond/planted.csv"
    last = fibcode("audit", table, "--seconds", 10).out.splitlines()[-1]
    assert last.startswith("OK") and "tables and part of 1 more" in last
    monkeypatch.setattr(planted, "log10", log)
    assert noticed(audit(table, "--seconds", 10)) == ["beyond/planted.csv"]


def test_a_piece_that_would_overrun_the_seconds_is_left_out(paper, audit):
    replay = audit(paper / "beyond/planted.csv", "--seconds", 0.01)["replay"]
    assert replay["skipped"]["beyond/planted.csv"] == "over the budget"
    assert not replay["in_part"]


def test_a_paired_count_must_be_the_sum_of_its_ledger(paper, audit, tmp_path, forger_at):
    copy = shutil.copytree(paper, tmp_path / "copy", ignore=shutil.ignore_patterns("figures"))
    sweep = copy / "comparison/counts/sensitivity-small.csv"
    lines = sweep.read_text().splitlines()
    *cells, shared = lines[2].split(",")
    sweep.write_text(
        "\n".join([*lines[:2], ",".join([*cells, str(int(shared) - 1)]), *lines[3:], ""])
    )
    name = sweep.relative_to(copy).as_posix()
    forger = forger_at(copy, "fibonacci-L8-iid-p0.15-multiscale")
    forger.record(name, lambda record: record["outputs"][0].update(sha256=sha256(sweep)))
    assert audit(sweep)["ok"]
    assert audit(sweep, "--seconds", 0)["faults"] == {name: "differs"}


def test_an_article_without_its_record_is_unrecorded(paper, results, audit):
    shutil.copy(paper / "README.md", results)
    assert audit(results)["faults"] == {"README.md": "unrecorded"}


def test_results_of_other_source_are_listed(results, fibcode, forger):
    assert "other source" not in fibcode("audit", results).out
    forger.record("fits.csv", lambda record: record.update(source="0" * 16))
    assert "code at hand:\n  fits.csv\n" in fibcode("audit", results).out


def test_a_figures_audit_opens_with_its_origin(results, fibcode):
    lines = fibcode("audit", results / "figures/fig12_iterations.png").out.splitlines()
    # counts.csv also has spanning noise, which this figure does not show.
    assert lines[1].startswith("It shows these counts")
    assert " commit" in lines[0] and lines[3] == "The seed is 1."
    assert (
        lines[2] == "  fibonacci, probe, iid: L = 8, 16; p = 0.12 to 0.3; 16,000 shots at 8 points"
    )
