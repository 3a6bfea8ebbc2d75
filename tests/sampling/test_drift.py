"""An edit to a decoder must never leave old shots in a new total."""

import sys
from contextlib import closing

import pytest

from fibcode import BeliefDecoder
from fibcode.decoders.belief import spanning
from fibcode.sampling import drift, parts
from fibcode.sampling.collect import running_totals
from fibcode.sampling.fingerprint import measure
from fibcode.sampling.ledger import LedgerError
from fibcode.sampling.point import Budget, Counts, Point
from fibcode.sampling.sampler import Sampler
from fibcode.steps.parts import plan_round

POINT = Point(6, 0.09, code="cubic", decoder="belief", options={"legs": 5})


def new_default(monkeypatch, **changed):
    keywords = BeliefDecoder.__init__.__kwdefaults__
    monkeypatch.setattr(BeliefDecoder.__init__, "__kwdefaults__", keywords | changed)


@pytest.mark.parametrize(
    "point",
    [
        Point(16, 0.05, "spanning", code="cubic", decoder="belief"),
        Point(16, 0.05, "iid", code="cubic", decoder="belief"),
        Point(16, 0.05, "spanning", decoder="belief", rounds=16),
        Point(64, 0.05, "iid", decoder="belief"),
    ],
    ids=lambda point: point.label,
)
def test_the_fingerprint_sees_what_only_hard_shots_use(point, monkeypatch):
    prints = [measure(point)]
    for changed in ({"spread": 0.4}, {"memory": 0.2}, {"legs": 200}):
        new_default(monkeypatch, **changed)
        prints.append(measure(point))
    assert len(set(prints)) == 4


def test_the_fingerprint_sees_how_shadows_become_lines(monkeypatch):
    point = Point(12, 0.05, "spanning", code="cubic", decoder="belief")
    before = measure(point)
    monkeypatch.setattr(spanning, "_PASSES", 0)
    assert measure(point) != before


def test_a_patient_bp_osd_is_tried_on_as_many_shots_as_any():
    """Or the points that version 0.1.0 sampled with it would lose their ids."""

    def tried(sweeps):
        shots = []
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Sampler, "errors", lambda _, chunk, count: shots.append(count) or [])
            measure(Point(16, 0.1, decoder="bp-osd", options={"sweeps": sweeps}))
        return shots

    assert tried(1000) == tried(50) == [128, 16] * 5


def sample(path, shots):
    with closing(running_totals(POINT, [Budget(shots)], ledger=path, fingerprint="f")) as totals:
        return list(totals)[-1]


def part(path, shots):
    parts.draw_part(path, POINT, "f", range(shots // 10), [Budget(shots)], Counts())


def plan(path, shots):
    plan_round(
        symmetry=[],
        plan=path.parent / "parts" / "round" / "plan.json",
        point=POINT.as_dict(),
        fingerprint="f",
        budgets=[{"max_shots": shots}],
        ledger=path.name,
        seconds_a_shot=1,
        seconds_a_job=10,
        root=path.parent,
    )


@pytest.mark.parametrize("extend", [sample, part, plan])
def test_a_ledger_is_not_extended_by_a_decoder_that_has_changed(extend, tmp_path, monkeypatch):
    ledger = tmp_path / "0-9.csv"
    sample(ledger, 20)
    kept = ledger.read_bytes()
    new_default(monkeypatch, spread=0.3)
    monkeypatch.setattr(drift, "simulation_source", lambda: "edited")
    with pytest.raises(LedgerError, match=r"0-9\.csv: chunk 1 now gives other counts"):
        extend(ledger, 40)
    assert ledger.read_bytes() == kept


def test_an_edit_that_changes_no_count_extends_it_as_one_run_would(tmp_path, monkeypatch):
    sample(tmp_path / "resumed.csv", 20)
    monkeypatch.setattr(drift, "simulation_source", lambda: "reworded")
    assert sample(tmp_path / "resumed.csv", 40) == sample(tmp_path / "whole.csv", 40)


def test_an_edit_to_a_users_own_module_is_noticed(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    point, ledger = Point(8, 0.1, "drifting:noise"), tmp_path / "ledger.csv"

    def run(factor, shots):
        text = f"def noise(rng, p, shape):\n    return rng.random(shape) < {factor} * p\n"
        (tmp_path / "drifting.py").write_text(text)
        monkeypatch.delitem(sys.modules, "drifting", raising=False)
        list(running_totals(point, [Budget(shots)], ledger=ledger, fingerprint="f"))

    run("1", 20)
    with pytest.raises(LedgerError, match="chunk 1 now gives other counts"):
        run("3.5", 40)
