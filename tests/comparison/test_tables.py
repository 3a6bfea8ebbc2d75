"""Paired sampling, and the tables and claims that are made of it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from fibcode.analysis.comparison.claims import CLAIMS, Evidence
from fibcode.analysis.comparison.render import to_markdown
from fibcode.analysis.comparison.tables import Tables, read_topic
from fibcode.figures.catalogue import CATALOGUE

from fibcode.analysis.claims import load_published
from fibcode.analysis.paired import ratio_interval
from fibcode.experiments.other_codes.facts import all_facts
from fibcode.sampling.collect import in_order, within
from fibcode.sampling.paired import sample_together
from fibcode.sampling.point import Budget, Point
from fibcode.sampling.sampler import Sampler


def test_decoders_sampled_together_count_as_they_would_alone():
    point, budget = Point(8, 0.15, seed=3), Budget(300)
    points = [point, replace(point, options={"weights": "uniform"}), point]
    first, other, again = sample_together(points, budget)
    for one, paired in zip(points, (first, other), strict=False):
        assert paired.counts == list(within([budget], in_order(Sampler(one).run)))[-1]
    assert again.shared == first.counts.failures
    assert 0 < other.shared < min(first.counts.failures, other.counts.failures)
    with pytest.raises(ValueError, match="only in the decoder"):
        sample_together([point, replace(point, p=0.2)], budget)


@pytest.mark.parametrize(
    "chances", [(0.2, 0.02, 0.01), (0.002, 0.004, 0.001), (0, 0.05, 0.05), (0.5, 0.03, 0)]
)
def test_the_paired_interval_covers_the_true_ratio(chances, rng):
    both, ours, theirs, _ = rng.multinomial(2000, [*chances, 1 - sum(chances)], 4000).T
    _, low, high = ratio_interval(both + ours, both + theirs, both)
    true = (chances[0] + chances[1]) / (chances[0] + chances[2])
    assert 0.935 < np.mean((low <= true) & (true <= high)) < 0.99


def test_the_paired_interval_with_no_failures():
    _, low, high = ratio_interval([0, 0, 9], [0, 9, 0], [0, 0, 0])
    assert low.tolist()[:2] == [0, 0] and high[1] < 1 < low[2] and high[0] == high[2] == np.inf


@pytest.fixture
def tabulate(tmp_path):
    """Tables from made-up rows of counts, given by topic."""
    plain = {"code": "fibonacci", "L": 8, "height": 4, "noise": "iid", "p": 0.1, "decoder": "probe"}
    plain |= {"options": "{}", "shots": 10_000, "heralded": 0, "iterations": 1, "seconds": 1.0}
    plain |= {"is_reference": True, "reference_failures": 0, "shared_failures": 0}

    def build(**topics):
        for topic, rows in topics.items():
            pd.DataFrame([plain | row for row in rows]).to_csv(tmp_path / topic, index=False)
        return Tables.build(lambda topic: read_topic([tmp_path / topic] * (topic in topics)), 1)

    return build


@pytest.fixture
def verdicts(project):
    published = load_published(project / "config" / "published.yaml")
    return lambda tables: CLAIMS.judge(Evidence(published, all_facts([]), tables)).set_index("id")


def curves(small, large, **more):
    return [
        {"L": size, "p": p, "failures": failures} | more
        for size, counts in ((8, small), (16, large))
        for p, failures in zip((0.1, 0.2, 0.3, 0.4), counts, strict=True)
    ]


@pytest.mark.parametrize(
    ("large", "due"),
    [
        ((100, 2000, 7000, 9500), {"status": "crossing", "value": 0.25, "low": 0.2, "high": 0.3}),
        ((100, 2000, 6010, 8000), {"status": "bound", "low": 0.2}),
        ((2000, 2000, 5000, 8000), {"status": "bound", "low": 0.3, "worse_up_to": 0.1}),
        ((2000, 4000, 6000, 8000), {"status": "none"}),
        ((990, 3010, 5990, 8010), {"status": "unresolved"}),
    ],
)
def test_a_threshold_is_claimed_only_where_the_curves_show_one(large, due, tabulate):
    (row,) = tabulate(codes=curves((1000, 3000, 6000, 8000), large)).thresholds.to_dict("records")
    assert {key: row[key] for key in due} == pytest.approx(due)


def test_a_point_in_two_sweeps_counts_once(tabulate):
    table = tabulate(codes=[{"shots": 10, "failures": 1}, {"shots": 90, "failures": 8}]).curves
    assert table["shots"].tolist() == [90]


def against(options, failures, **more):
    paired = {"reference_failures": 1000, "shared_failures": min(failures, 1000) - 100}
    return [
        {"failures": 1000, "reference_failures": 1000, "shared_failures": 1000} | more,
        {"options": options, "failures": failures, "is_reference": False} | paired | more,
    ]


@pytest.mark.parametrize(
    ("claim", "topic", "options", "agrees", "differs"),
    [
        ("degeneracy", "sensitivity", '{"weights":"uniform"}', 1200, 800),
        ("four_defects", "sensitivity", '{"four_defects":"strings"}', 900, 300),
        ("four_defects", "sensitivity", '{"four_defects":"strings"}', 1100, 3000),
        ("duplication_further", "duplication", '{"triangle":4}', 1200, 800),
        ("duplication_beyond", "duplication", '{"triangle":16}', 800, 1200),
    ],
)
def test_paired_claims_follow_the_counts(
    claim, topic, options, agrees, differs, tabulate, verdicts
):
    for verdict, failures in (("agrees", agrees), ("differs", differs)):
        tables = tabulate(**{topic: against(options, failures)})
        assert verdicts(tables).loc[claim, "verdict"] == verdict


def test_claims_of_growth_follow_the_counts(tabulate, verdicts):
    system = {"code": "eight-vertex", "decoder": "line-matching"}
    rows = [
        row
        for noise in ("iid", "spanning")
        for row in curves((900, 3000, 6000, 8000), (100, 2000, 7000, 9500), noise=noise, **system)
    ]
    found = verdicts(tabulate(codes=rows))["verdict"]
    assert found[["line_matching", "eight_vertex_spanning"]].tolist() == ["agrees", "differs"]


def test_with_no_sweeps_nothing_is_claimed_and_the_figures_are_blank(tabulate, verdicts):
    tables = tabulate()
    assert set(verdicts(tables)["verdict"]) == {"no data", "not tested"}
    assert "##" not in to_markdown(all_facts([]), tables)
    inputs = [["curves"], ["duplication"], ["union_find", "speed"]]
    for entry, names in zip(CATALOGUE["comparison"], inputs, strict=True):
        assert entry.load()(**{name: getattr(tables, name) for name in names})[1].empty


def test_distances_that_are_not_searched_for_agree_with_a_search(monkeypatch):
    lattices = [
        {"code": code, "size": size, "options": {}, "decoder": decoder}
        for code, size, decoder in [
            ("eight-vertex", 5, "line-matching"),
            ("newman-moore", 12, "probe"),
            ("fibonacci", 16, "probe"),
        ]
    ]
    searched = all_facts(lattices)
    monkeypatch.setattr("fibcode.experiments.other_codes.facts._EXHAUSTIVE", 0)
    stated = all_facts(lattices)
    assert set(searched["distance_from"]) == {"search"}
    assert set(stated["distance_from"]) == {"proof", "upper bound"}
    assert stated["distance"].equals(searched["distance"])
