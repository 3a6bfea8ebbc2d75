"""The quantum study: its miniature through the workflow, and its tables on made-up counts."""

import pandas as pd
import pytest

from fibcode.analysis.counts import counts_table
from fibcode.audit.run import audit
from fibcode.experiments.quantum.causes import CAUSES, weigh_failures
from fibcode.experiments.quantum.figures import circuit_effort
from fibcode.experiments.quantum.section import _falling
from fibcode.experiments.quantum.tables import tables
from fibcode.problems.base import Shots
from fibcode.sampling.point import Counts, Point
from fibcode.sampling.rows import Row
from fibcode.sampling.sampler import Sampler


def counts_of(*points):
    return counts_table(Row(point, "0" * 16, counts) for point, counts in points)


def test_a_rate_for_each_qubit_and_round_multiplies_back_to_that_of_a_shot():
    options = {"p": 0.002, "lines": "p"}
    point = Point(4, 0.01, "circuit", 0, "cubic", {}, "belief", rounds=4, noise_options=options)
    (row,) = tables(counts=counts_of((point, Counts(100, 50))), seed=0)["quantum_curves"].to_dict(
        "records"
    )
    assert row["title"] == "Circuit noise 0.002, flipped lines"
    assert (1 - row["each_value"]) ** (14 * 4) == pytest.approx(0.5)


def test_the_figures_show_the_most_effort_that_the_largest_size_had():
    efforts = [("belief", 4, 25), ("belief", 8, 25), ("belief", 4, 50), ("belief", 8, 50)]
    points = (
        (Point(size, 0.1, "iid", 0, "cubic", {}, name, {"legs": legs}), Counts(100, 50))
        for name, size, legs in [*efforts, ("belief", 4, 400), ("relay", 16, 800)]
    )
    shown = tables(counts=counts_of(*points), seed=0)["quantum_curves"].query("best")
    assert shown[["L", "legs"]].to_numpy().tolist() == [[4, 50], [8, 50]]


def test_the_circuit_has_a_panel_for_each_effort_that_both_largest_sizes_had():
    efforts = [(2, 5), (4, 5), (6, 5), (2, 10), (4, 10), (4, 20), (6, 20)]
    points = (
        (
            Point(size, 0.01, "circuit", 0, "cubic", {}, "belief", {"legs": legs}, rounds=size),
            Counts(100, legs + size),
        )
        for size, legs in efforts
    )
    _, drawn = circuit_effort(curves=tables(counts=counts_of(*points), seed=0)["quantum_curves"])
    assert drawn.groupby("panel")["y"].agg(list).to_dict() == {"a": [0.09, 0.11], "b": [0.24, 0.26]}


def test_where_the_failures_stop_falling_with_size():
    failures = {0.01: (50, 20, 0), 0.02: (90, 60, 30), 0.03: (100, 100, 70), 0.04: (100, 100, 99)}
    points = (
        (Point(size, p, "iid", 0, "cubic", {}, "belief"), Counts(100, count))
        for p, counts in failures.items()
        for size, count in zip((4, 8, 16), counts, strict=True)
    )
    found = _falling(tables(counts=counts_of(*points), seed=0)["quantum_curves"])
    assert found["falls_up_to"] == 0.02
    assert [[x["failures"] for x in found[key]] for key in ("rare", "ended")] == [
        [50, 20, 0],
        [100, 100, 99],
    ]


def test_the_failures_that_are_weighed_are_the_points_own():
    point = Point(4, 0.14, "depolarising", 3, "cubic", {}, "belief")
    total = sum(Sampler(point).run_group(range(10)), Counts())
    (piece,) = weigh_failures(counts=counts_of((point, total)), seed=3, most_shots=100)
    (row,) = piece()
    assert sum(row[cause] for cause in CAUSES) == total.failures > 10
    sampler = Sampler(point)
    shots = Shots.joined([batch for chunk in range(10) for batch in sampler.draws(chunk)])
    result, failed = sampler.decode(shots)
    ours, true = (x.any(axis=1).sum(axis=(1, 2, 3, 4)) for x in (result.correction, shots.errors))
    assert row["likelier"] == (failed & ~result.heralded & (ours < true)).sum() > 0


@pytest.mark.slow
def test_the_miniature_makes_an_article_that_passes_its_audit(snakemake, tmp_path):
    printed = snakemake(tmp_path, "--config", "study=quantum-test").stdout
    results = tmp_path / "results" / "quantum-test"
    page, (crossing, *_) = (
        (results / "README.md").read_text("utf-8"),
        pd.read_csv(results / "quantum_crossings.csv")["value"],
    )
    assert "L = 4 and 8 cross at" in page and "L = 4 and 8 cross at" in printed
    assert 0.11 < crossing < 0.18 and page.count("![") == 8
    assert "does not show that Haah's cubic code survives" in page and "## References" in page
    assert not audit(results).chain.findings
