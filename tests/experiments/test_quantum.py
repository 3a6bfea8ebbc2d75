"""The quantum study: its miniature through the workflow, and its tables on made-up counts."""

import numpy as np
import pandas as pd
import pytest
from scipy.sparse.csgraph import connected_components

from fibcode.analysis.counts import counts_table
from fibcode.analysis.curves import curves_of
from fibcode.audit.run import audit
from fibcode.codes import make_code
from fibcode.experiments.quantum.causes import CAUSES, weigh_failures
from fibcode.experiments.quantum.figures import circuit_effort
from fibcode.experiments.quantum.section import _against_tilted, _falling
from fibcode.experiments.quantum.tables import described, systems
from fibcode.noise.base import Shots
from fibcode.sampling.point import Counts, Point
from fibcode.sampling.rows import Row
from fibcode.sampling.sampler import Sampler

TILT = {"f": "1 + xy", "g": "1 + yz"}


def counts_of(*points):
    return counts_table(Row(point, "0" * 16, counts) for point, counts in points)


def struck(code, strike, failures):
    """Made-up counts at three sizes."""
    name, options = ("cubic", {}) if code == "cubic" else ("two-polynomial", TILT)
    noise = {"noise_options": {"p": 0.002, strike: "p"}}
    for size, count in zip((4, 8, 16), failures, strict=True):
        point = Point(size, 0.01, "circuit", 0, name, options, "belief", rounds=size, **noise)
        yield point, Counts(100, count)


def test_strikes_separate_the_codes_only_where_the_tilted_stack_gets_worse():
    counts = counts_of(
        *struck("cubic", "lines", (60, 20, 0)),
        *struck("tilted", "lines", (60, 20, 1)),
        *struck("cubic", "tracks", (60, 20, 0)),
        *struck("tilted", "tracks", (60, 20, 50)),
    )
    lines, tracks = _against_tilted(described(counts))
    assert (lines["stack"]["falls_up_to"], lines["worse"], lines["wins"]) == (0.01, [], [])
    assert (tracks["stack"]["falls_up_to"], tracks["cubic"]["falls_up_to"]) == (None, 0.01)
    assert [x["failures"] for x in tracks["worse"]] == [60, 20, 50]
    assert tracks["wins"] == [(16, "cubic code", [0.01])]


def test_the_tilted_stack_is_as_many_toric_codes_and_a_line_meets_each_once():
    code = make_code("two-polynomial", 4, **TILT)
    count, layer = connected_components(code.hz.T @ code.hz)
    assert (count, code.k) == (4, 8)
    for axis in code.line_axes:
        along = np.sort(np.moveaxis(layer.reshape(code.shape), axis, -1))
        assert (along == np.arange(4)).all()


def test_the_systems_of_a_second_look_are_marked():
    rows = (
        Row(Point(4, 0.01, noise, code="cubic", decoder="belief"), "0" * 16, Counts(100, 5), sweeps)
        for noise, sweeps in [("iid", ("first",)), ("depolarising", ("first", "more"))]
    )
    found = systems(counts=counts_table(rows), second_look=["more"])
    assert found["second_look"].tolist() == [False, True]


def test_the_figures_show_the_most_effort_that_the_largest_size_had():
    efforts = [("belief", 4, 25), ("belief", 8, 25), ("belief", 4, 50), ("belief", 8, 50)]
    points = (
        (Point(size, 0.1, "iid", 0, "cubic", {}, name, {"legs": legs}), Counts(100, 50))
        for name, size, legs in [*efforts, ("belief", 4, 400), ("relay", 16, 800)]
    )
    shown = described(counts_of(*points)).query("best")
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
    counts = counts_of(*points)
    _, drawn = circuit_effort(**curves_of(counts, 0), systems=systems(counts=counts))
    assert drawn.groupby("panel")["y"].agg(list).to_dict() == {"a": [0.09, 0.11], "b": [0.24, 0.26]}


def test_where_the_failures_stop_falling_with_size():
    failures = {0.01: (50, 20, 0), 0.02: (90, 60, 30), 0.03: (100, 100, 70), 0.04: (100, 100, 99)}
    points = (
        (Point(size, p, "iid", 0, "cubic", {}, "belief"), Counts(100, count))
        for p, counts in failures.items()
        for size, count in zip((4, 8, 16), counts, strict=True)
    )
    found = _falling(described(counts_of(*points)))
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
    left = sampler.code.syndrome(result.correction ^ shots.errors).any(axis=1)
    ours, true = (x.any(axis=1).sum(axis=(1, 2, 3, 4)) for x in (result.correction, shots.errors))
    assert row["likelier"] == (failed & ~left & (ours < true)).sum() > 0


@pytest.mark.slow
def test_the_miniature_makes_an_article_that_passes_its_audit(snakemake, tmp_path):
    printed = snakemake(tmp_path, "--config", "study=quantum-test").stdout
    results = tmp_path / "results" / "quantum-test"
    page = (results / "README.md").read_text("utf-8")
    crossing = pd.read_csv(results / "crossings.csv")["value"].max()
    assert "L = 4 and 8 cross at" in page and "L = 4 and 8 cross at" in printed
    assert 0.11 < crossing < 0.18 and page.count("![") == 9 and "We took a second look" in page
    assert "does not show that Haah's cubic code survives" in page and "## References" in page
    assert not audit(results).chain.findings
