"""The claims of Section III-F and Appendix C."""

from collections.abc import Callable
from itertools import pairwise

import pandas as pd

from fibcode.analysis.claims import Claims, Evidence
from fibcode.analysis.claims.rules import Estimate, Finding, exactly, exceeds, somewhere, throughout
from fibcode.analysis.counts import where
from fibcode.analysis.crossings import largest_sizes
from fibcode.analysis.intervals import differences, failure_rate
from fibcode.analysis.paired import ratio_margins, worse_margins

CLAIMS = Claims[Evidence]()
_EIGHT_VERTEX = "eight-vertex", "line-matching"
_MAJORITY, _TOOM = ("ising", "majority"), ("ising", "toom")
_NEWMAN_MOORE = "newman-moore", "probe"


def _facts(evidence: Evidence, code: str, decoder: str) -> pd.DataFrame:
    """The facts about one code and decoder, indexed by L."""
    return where(evidence.facts, code=code, decoder=decoder).set_index("L")


def _growth(evidence: Evidence, system: tuple[str, str], noise: str, *, helps: bool) -> Finding:
    """Test each size against the next, wherever the smaller fails, but on under half its shots."""
    code, decoder = system
    points = where(evidence.curves, code=code, decoder=decoder, noise=noise)
    points = points[points["system"].isin(points["system"].head(1))]

    def margins(confidence: float) -> pd.DataFrame:
        rates = failure_rate(points, confidence)
        parts = [differences(rates, [])]
        for small, large in pairwise(sorted(rates["L"].unique())):
            telling = rates["p"][(rates["L"] == small) & rates["value"].between(0, 0.5, "neither")]
            pair = (small, large) if helps else (large, small)
            parts.append(differences(rates[rates["p"].isin(telling)], [pair]))
        return pd.concat(parts)

    return throughout("falls with L" if helps else "rises with L", margins)


def _beats_fibonacci(evidence: Evidence, noise: str) -> Finding:
    """Test that majority vote's threshold is above the paper's for the Fibonacci code."""
    rows = where(largest_sizes(evidence.crossings), code="ising", decoder="majority", noise=noise)
    ours = Estimate(note="no curves show a larger lattice doing better")
    for row in rows.to_dict("records"):
        if row["status"] == "crossing":
            ours = Estimate(row["value"], row["low"], row["high"])
        elif row["status"] == "bound":
            least = row["better_at"]
            ours = Estimate(least, least, 0.5, "a lower bound: the curves do not cross")
    return exceeds(evidence.published[f"threshold_{noise}"].value, ours)


@CLAIMS.add("duplication", "III-F", "Duplicating the syndrome decodes an irregular lattice")
def duplication(evidence: Evidence) -> Finding:
    facts = where(evidence.facts, decoder="duplication")
    facts = facts[facts["distance"] > 2]
    names = pd.Index([f"{a} × {b}" for a, b in zip(facts["L"], facts["height"], strict=True)])
    return exactly("corrects a flip", facts["corrects_bit"].set_axis(names.rename("size")))


def _triangles(evidence: Evidence, larger: bool) -> pd.DataFrame:
    """The points whose triangle is larger, or smaller, than their reference's."""
    table = evidence.duplication
    own = table["triangle"].where(table["is_reference"])
    reference = own.groupby([table[key] for key in ("code", "L", "height", "noise", "p")])
    excess = table["triangle"] - reference.transform("max")
    return table[excess > 0 if larger else excess < 0]


@CLAIMS.add(
    "duplication_further",
    "III-F",
    "Duplicating further may help: a triangle that spans the lattice beats the smaller ones",
)
def duplication_further(evidence: Evidence) -> Finding:
    return somewhere(worse_margins(_triangles(evidence, larger=False)))


@CLAIMS.add(
    "duplication_beyond",
    "III-F",
    "Duplicating further may help: still larger triangles beat the one that spans the lattice",
)
def duplication_beyond(evidence: Evidence) -> Finding:
    points = _triangles(evidence, larger=True)
    margins = ratio_margins(points, lambda ratio, low, high: (1 - ratio, 1 - high, 1 - low))
    return somewhere(margins)


@CLAIMS.add("eight_vertex_distance", "Appendix C", "The eight-vertex model has distance L")
def eight_vertex_distance(evidence: Evidence) -> Finding:
    d = where(_facts(evidence, *_EIGHT_VERTEX), distance_from="search")["distance"]
    return exactly("L", d == d.index, d)


@CLAIMS.add("eight_vertex_bits", "Appendix C", "The eight-vertex model holds O(L) logical bits")
def eight_vertex_bits(evidence: Evidence) -> Finding:
    k = _facts(evidence, *_EIGHT_VERTEX)["k"]
    return exactly("O(L)", (k >= k.index) & (k <= 2 * k.index), k)


@CLAIMS.add("line_matching", "Appendix C", "Matching along lines decodes the eight-vertex model")
def line_matching(evidence: Evidence) -> Finding:
    return _growth(evidence, _EIGHT_VERTEX, "iid", helps=True)


@CLAIMS.add("eight_vertex_spanning", "Appendix C", "Spanning errors defeat the eight-vertex model")
def eight_vertex_spanning(evidence: Evidence) -> Finding:
    return _growth(evidence, _EIGHT_VERTEX, "spanning", helps=False)


@CLAIMS.add("ising_code", "Appendix C", "The Ising model holds one bit, at distance L²")
def ising_code(evidence: Evidence) -> Finding:
    facts = _facts(evidence, *_MAJORITY)
    one = facts["k"] == evidence.published["ising_logical_bits"].value
    return exactly("1, L²", one & (facts["distance"] == facts.index**2))


@CLAIMS.add("majority_threshold", "Appendix C", "Majority vote has a very high threshold")
def majority_threshold(evidence: Evidence) -> Finding:
    return _beats_fibonacci(evidence, "iid")


@CLAIMS.add("majority_spanning", "Appendix C", "The Ising model tolerates spanning errors")
def majority_spanning(evidence: Evidence) -> Finding:
    return _beats_fibonacci(evidence, "spanning")


@CLAIMS.add("toom", "Appendix C", "A cellular automaton decodes the Ising model")
def toom(evidence: Evidence) -> Finding:
    return _growth(evidence, _TOOM, "iid", helps=True)


@CLAIMS.add("toom_stripe", "Appendix C", "A cellular automaton cannot clear a spanning stripe")
def toom_stripe(evidence: Evidence) -> Finding:
    facts = _facts(evidence, *_TOOM)
    return exactly("never", ~facts[["corrects_row", "corrects_column"]].any(axis=1))


def _counted(fact: str) -> Callable[[Evidence], Finding]:
    def test(evidence: Evidence) -> Finding:
        ours, paper = (
            _facts(evidence, *_NEWMAN_MOORE)[fact],
            evidence.published[f"newman_moore_{fact}"],
        )
        return exactly(paper.text, ours == paper.value, ours)

    return test


for _fact, _statement in {
    "triangles": "Sierpinski triangles in the Newman-Moore model's symmetry",
    "locations": "Bits that change the parity of a triangle's defects",
    "tests": "Distinct tests that those bits give",
}.items():
    CLAIMS.add(f"newman_moore_{_fact}", "Appendix C", _statement)(_counted(_fact))


@CLAIMS.add("newman_moore_probes", "Appendix C", "Probes can decode the Newman-Moore model")
def newman_moore_probes(evidence: Evidence) -> Finding:
    return _growth(evidence, _NEWMAN_MOORE, "iid", helps=True)
