"""Paired sampling, and the tables and claims that are made of it."""

from dataclasses import replace
from pkgutil import resolve_name

import numpy as np
import pandas as pd
import pytest

from fibcode import Shots
from fibcode.analysis.claims import Evidence, load_published
from fibcode.analysis.pages import markdown_blocks
from fibcode.analysis.paired import ratio_interval
from fibcode.experiments.other_codes.facts import all_facts
from fibcode.experiments.other_codes.tables import duplication, failure_curves
from fibcode.experiments.sensitivity import findings as sensitivity
from fibcode.experiments.union_find import tables as union_find
from fibcode.sampling.point import Point
from fibcode.sampling.sampler import Sampler
from fibcode.steps.simulate import sweep
from fibcode.study.finding import GROUPS, find_experiment

EXPERIMENTS = list(map(find_experiment, GROUPS["comparison"]))


def test_a_paired_sweep_counts_shot_by_shot_and_goes_on_from_its_ledgers(tmp_path, monkeypatch):
    first = Point(8, 0.15, seed=3)
    points = [
        first,
        replace(first, options={"weights": "uniform"}),
        replace(first, decoder="multiscale"),
    ]

    def table(failures):
        budget = {"max_shots": 10**6, "failures": failures}
        settings = {
            "groups": [[one.as_dict() for one in points]],
            "budget": budget,
            "fingerprints": {},
        }
        sweep(counts=tmp_path / "counts.csv", root=tmp_path, threads=1, **settings)
        return pd.read_csv(tmp_path / "counts.csv")

    found = table(failures=100)
    errors = np.concatenate([x.errors for chunk in range(13) for x in Sampler(first).draws(chunk)])
    failed = np.array([Sampler(point).decode(Shots(errors))[1] for point in points])
    assert failed[0, :300].sum() < 100 <= failed[0].sum()
    assert found["shots"].tolist() == [400] * 3
    assert found["failures"].tolist() == failed.sum(1).tolist()
    assert found["reference_failures"].tolist() == [failed[0].sum()] * 3
    assert found["shared_failures"].tolist() == (failed & failed[0]).sum(1).tolist()
    monkeypatch.setattr(Sampler, "run", None)
    assert table(failures=100).equals(found) and table(failures=10)["shots"].max() < 100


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
def tabulate(tmp_path, project):
    """Tables from made-up rows of counts, given by topic."""
    plain = {"code": "fibonacci", "L": 8, "height": 4, "noise": "iid", "p": 0.1, "decoder": "probe"}
    plain |= {"options": "{}", "shots": 10_000, "heralded": 0, "iterations": 1, "seconds": 1.0}
    plain |= {"is_reference": True, "reference_failures": 0, "shared_failures": 0}

    def build(**topics):
        for topic, rows in topics.items():
            pd.DataFrame([plain | row for row in rows]).to_csv(tmp_path / topic, index=False)

        def of(topic):
            return [tmp_path / topic] * (topic in topics)

        return Evidence(
            published=load_published(project / "config" / "published.yaml"),
            facts=all_facts(lattices=[]),
            duplication=duplication(lattices=of("duplication")),
            sensitivity=sensitivity.compare(counts=of("sensitivity")),
            **failure_curves(counts=of("codes"), seed=1),
            **union_find.compare(counts=of("union_find"), timings=of("speed"), seed=1),
        )

    return build


@pytest.fixture
def verdicts():
    lists = [resolve_name(one.claims) for one in EXPERIMENTS]
    return lambda evidence: pd.concat([one.judge(evidence) for one in lists]).set_index("id")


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
    assert set(verdicts(tables)["verdict"]) == {"no data"}
    tables.verdicts = verdicts(tables).reset_index()
    for one in EXPERIMENTS:
        assert "##" not in markdown_blocks(resolve_name(one.section)(tables))
        for figure in one.figures:
            inputs = {name: getattr(tables, name) for name in figure.reads}
            assert resolve_name(figure.function)(**inputs)[1].empty


def test_distances_that_are_not_searched_for_agree_with_a_search(monkeypatch):
    lattices = [
        {"code": code, "size": size, "options": {}, "decoder": decoder}
        for code, size, decoder in [
            ("eight-vertex", 5, "line-matching"),
            ("newman-moore", 12, "probe"),
            ("fibonacci", 16, "probe"),
        ]
    ]
    searched = all_facts(lattices=lattices)
    monkeypatch.setattr("fibcode.experiments.other_codes.facts._EXHAUSTIVE", 0)
    stated = all_facts(lattices=lattices)
    assert set(searched["distance_from"]) == {"search"}
    assert set(stated["distance_from"]) == {"proof", "upper bound"}
    assert stated["distance"].equals(searched["distance"])
