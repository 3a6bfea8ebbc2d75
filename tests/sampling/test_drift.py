"""An edit to a decoder must never leave old shots in a new total."""

import sys
from contextlib import closing
from types import SimpleNamespace

import pytest

from fibcode import BeliefDecoder, collect
from fibcode.decoders.belief import spanning
from fibcode.execution.steps.parts import plan_round
from fibcode.sampling import drift, parts
from fibcode.sampling.collect import running_totals
from fibcode.sampling.fingerprint import measure
from fibcode.sampling.ledger import read_ledger
from fibcode.sampling.point import Budget, Counts, Point
from fibcode.sampling.sampler import Sampler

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
            patch.setattr(Sampler, "draws", lambda _, chunk, count: shots.append(count) or [])
            measure(Point(16, 0.1, decoder="bp-osd", options={"sweeps": sweeps}))
        return shots

    assert tried(1000) == tried(50) == [128, 16] * 5


def sample(path, shots):
    with closing(running_totals(POINT, [Budget(shots)], ledger=path, fingerprint="f")) as totals:
        return list(totals)[-1]


def part(path, shots):
    parts.draw_part(path, POINT, "f", range(shots // 10), [Budget(shots)], Counts())


def plan(path, shots):
    (path.parent / "parts" / "round").mkdir(parents=True)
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


def counts_in(path):
    return [entry.row.counts for entry in read_ledger(path)] if path.exists() else []


@pytest.mark.parametrize("extend", [sample, part, plan])
def test_the_lines_of_a_decoder_that_has_changed_are_set_aside(extend, tmp_path, monkeypatch):
    ledger = tmp_path / "0-9.csv"
    sample(ledger, 20)
    before, kept = counts_in(ledger), ledger.read_bytes()
    new_default(monkeypatch, spread=0.3)
    monkeypatch.setattr(drift, "source_of", lambda _: "edited")
    extend(ledger, 40)

    assert [path.read_bytes() for path in tmp_path.glob("*.old")] == [kept]
    fresh, now = [Sampler(POINT).run(chunk) for chunk in range(4)], counts_in(ledger)
    assert now == fresh[: len(now)] and before != fresh[:2]


def test_an_edit_that_changes_no_count_extends_it_as_one_run_would(tmp_path, monkeypatch):
    sample(tmp_path / "resumed.csv", 20)
    monkeypatch.setattr(drift, "source_of", lambda _: "reworded")
    assert sample(tmp_path / "resumed.csv", 40) == sample(tmp_path / "whole.csv", 40)
    assert not list(tmp_path.glob("*.old"))


def test_the_check_includes_the_rare_shots_that_failed():
    lines = [
        SimpleNamespace(row=SimpleNamespace(counts=Counts(1000, int(i in (40, 70)), seconds=0.01)))
        for i in range(100)
    ]
    chosen = drift.telling_lines(lines)
    assert [i for i, line in enumerate(lines) if any(line is x for x in chosen)] == [0, 40, 70]


def test_a_finished_point_follows_an_edit_that_its_fingerprint_misses(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)

    def counted(factor, ledgers):
        """The edit shows at p = 0.123 alone, which no fingerprint tries."""
        rate = f"({factor} if p == 0.123 else 1) * p"
        text = f"def noise(rng, p, shape):\n    return rng.random(shape) < {rate}\n"
        (tmp_path / "drifting.py").write_text(text)
        monkeypatch.delitem(sys.modules, "drifting", raising=False)
        table = collect(sizes=8, p=0.123, noise="drifting:noise", max_shots=300, ledgers=ledgers)
        return table["failures"].item()

    before = counted("1", tmp_path / "ledgers")
    after = counted("3.5", tmp_path / "ledgers")
    assert after == counted("3.5", None) and after > before + 100
