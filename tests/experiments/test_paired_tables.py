"""The tables and claims that are made of paired counts."""

import json
from pkgutil import resolve_name

import numpy as np
import pandas as pd
import pytest

from fibcode.analysis.claims import Evidence, load_published
from fibcode.analysis.counts import read_counts
from fibcode.analysis.curves import curves_of
from fibcode.analysis.pages import markdown_blocks
from fibcode.analysis.paired import ratio_interval
from fibcode.experiments.other_codes.facts import all_facts
from fibcode.experiments.other_codes.tables import duplication
from fibcode.experiments.sensitivity import findings as sensitivity
from fibcode.experiments.union_find import tables as union_find
from fibcode.sampling.point import Counts, Point
from fibcode.sampling.rows import Row, to_csv
from fibcode.study.finding import find_experiment

EXPERIMENTS = list(map(find_experiment, ["other_codes", "union_find", "sensitivity"]))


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

    def row(L=8, p=0.1, shots=10_000, failures=0, paired=(0, 0), **point):
        return Row(Point(L, p, **point), "0", Counts(shots, failures, 0, 1, 1, 1.0, *paired))

    def build(**topics):
        def of(topic):
            (tmp_path / topic).write_text(to_csv(row(**one) for one in topics.get(topic, ())))
            return tmp_path / topic

        return Evidence(
            published=load_published(project / "config" / "published.yaml"),
            facts=all_facts(lattices=[]),
            duplication=duplication(lattices=of("duplication")),
            sensitivity=sensitivity.compare(counts=of("sensitivity")),
            **curves_of(read_counts(of("codes")), seed=1),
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
        ((100, 2000, 7000, 9500), {"status": "crossing", "better_at": 0.2, "worse_at": 0.3}),
        ((100, 2000, 6010, 8000), {"status": "bound", "better_at": 0.2}),
        ((2000, 2000, 5000, 8000), {"status": "bound", "better_at": 0.3, "worse_up_to": 0.1}),
        ((2000, 4000, 6000, 8000), {"status": "none"}),
        ((990, 3010, 5990, 8010), {"status": "unresolved"}),
    ],
)
def test_a_threshold_is_claimed_only_where_the_curves_show_one(large, due, tabulate):
    (row,) = tabulate(codes=curves((1000, 3000, 6000, 8000), large)).crossings.to_dict("records")
    assert {key: row[key] for key in due} == pytest.approx(due)


def test_a_point_that_is_there_alone_and_with_a_reference_counts_once(tabulate):
    again = {"shots": 90, "failures": 8, "reference": {"decoder": "multiscale", "options": {}}}
    assert tabulate(codes=[{"shots": 10, "failures": 1}, again]).curves["shots"].tolist() == [90]


def against(options, failures):
    compared = {"reference": {"decoder": "probe", "options": {}}, "options": json.loads(options)}
    paired = 1000, min(failures, 1000) - 100
    return [{"failures": 1000}, {"failures": failures, "paired": paired} | compared]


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
