"""A results folder whose ledgers are gzipped."""

import gzip
import json

import pytest

from fibcode.execution.planning.freshness import Freshness, State
from fibcode.execution.planning.layout import Layout
from fibcode.execution.provenance.crate import write_crate
from fibcode.execution.provenance.record import CRATE
from fibcode.files import gzipped
from fibcode.study.load import load_study


@pytest.fixture
def ledgers(results):
    for path in list(results.glob("ledgers/*.csv")):
        path.with_suffix(".csv.gz").write_bytes(gzip.compress(path.read_bytes()))
        path.unlink()
    return sorted(results.glob("ledgers/*"))


@pytest.mark.slow
def test_it_audits_replays_and_is_up_to_date(results, ledgers, audit):
    found = audit(results, "--replay", "--chunks", 3)
    assert found["ok"] and not found["unused"] and audit(ledgers[0])["ok"]
    freshness = Freshness(Layout(load_study("test")))
    assert freshness.state(freshness.jobs.claims) is State.CURRENT


def test_its_crate_names_the_files_that_are_there(results, ledgers):
    write_crate(results)
    ids = {entity["@id"] for entity in json.loads((results / CRATE).read_text())["@graph"]}
    assert {id for id in ids if id.startswith("ledgers/")} == {f"ledgers/{x.name}" for x in ledgers}


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: data[:-20],
        lambda data: gzip.compress(gzip.decompress(data).replace(b"\n10,", b"\n11,", 1)),
        lambda data: gzip.compress(gzip.decompress(data) + bytes(2**20)),
    ],
    ids=["cut", "edited", "too large"],
)
def test_a_spoilt_one_is_a_finding(results, ledgers, audit, spoil, monkeypatch):
    monkeypatch.setattr(gzipped, "MAX_BYTES", 2**20)
    ledgers[0].write_bytes(spoil(ledgers[0].read_bytes()))
    assert list(audit(results)["faults"]) == [f"ledgers/{ledgers[0].stem}"]
