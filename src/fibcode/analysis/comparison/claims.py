"""The claims of Section III-F and Appendix C, and those that need a second decoder to test."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from fibcode.analysis.claims import Claims, Published
from fibcode.analysis.claims.behaviour import differences
from fibcode.analysis.claims.rules import (
    SHARE,
    Estimate,
    Finding,
    Verdict,
    exactly,
    exceeds,
    finding,
    not_tested,
    throughout,
)
from fibcode.analysis.comparison.paired import ratios
from fibcode.analysis.comparison.tables import Tables
from fibcode.analysis.intervals import failure_rate

# The paper puts no number on "little harm" or "a small cost". These are our readings.
LITTLE_HARM = 2.0
"""A factor in the failure rate."""
SMALL_COST = 0.1
"""A share of the error rate at which half the shots fail."""

Margins = Callable[[float], pd.DataFrame]


class Evidence(NamedTuple):
    published: Published
    facts: pd.DataFrame
    tables: Tables

    def of(self, code: str, decoder: str) -> pd.DataFrame:
        """The facts about one code and decoder, indexed by L."""
        return _where(self.facts, code=code, decoder=decoder).set_index("L")


CLAIMS = Claims[Evidence]()
_EIGHT_VERTEX = "eight-vertex", "line-matching"
_MAJORITY, _TOOM = ("ising", "majority"), ("ising", "toom")
_NEWMAN_MOORE = "newman-moore", "probe"


def _where(table: pd.DataFrame, **values: object) -> pd.DataFrame:
    return table[table[list(values)].eq(pd.Series(values, dtype=object)).all(axis=1)]


def _ratio_margins(points: pd.DataFrame, margin: Callable[..., Sequence[pd.Series]]) -> Margins:
    """For `throughout`: `margin(ratio, low, high)` of each point that some decoder failed."""
    points = points[points["failures"] + points["reference_failures"] > 0]
    names = [
        f"{row['variant']} on {row['L']} × {row['height']}, {row['noise']}, p = {row['p']:g}"
        for row in points.to_dict("records")
    ]

    def margins(confidence: float) -> pd.DataFrame:
        table = ratios(points, confidence).set_axis(names)
        found = margin(table["ratio"], table["ratio_low"], table["ratio_high"])
        return pd.DataFrame(dict(zip(("value", "low", "high"), found, strict=True)))

    return margins


def _worse(points: pd.DataFrame) -> Margins:
    return _ratio_margins(points, lambda ratio, low, high: (ratio - 1, low - 1, high - 1))


def _somewhere(margins: Margins) -> Finding:
    """Test a statement that something may help, for which one clear case is enough."""
    found = throughout("may help", margins)
    verdict = Verdict.AGREES if found.low > 0 else Verdict.INCONCLUSIVE
    rule = (
        f"{SHARE} the comparisons in which it helps; low counts only the significant"
        " ones, and high all in which it does no significant harm (95% jointly, by Bonferroni)."
        " Agrees if any is significantly for; differs if all are significantly against."
    )
    ours = Estimate(found.ours, found.low, found.high, found.note)
    return finding(found.paper, ours, Verdict.DIFFERS if found.high == 0 else verdict, rule)


def _growth(evidence: Evidence, system: tuple[str, str], noise: str, *, helps: bool) -> Finding:
    """Test each size against the next, wherever the smaller fails, but on under half its shots."""
    code, decoder = system
    points = _where(
        evidence.tables.curves, code=code, decoder=decoder, noise=noise, variant="default"
    )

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
    rows = _where(evidence.tables.thresholds, code="ising", decoder="majority", noise=noise)
    ours = Estimate(note="no curves show a larger lattice doing better")
    for row in rows.to_dict("records"):
        if row["status"] == "crossing":
            ours = Estimate(row["value"], row["low"], row["high"])
        elif row["status"] == "bound":
            ours = Estimate(row["low"], row["low"], 0.5, "a lower bound: the curves do not cross")
    return exceeds(evidence.published[f"threshold_{noise}"].value, ours)


@CLAIMS.add("degeneracy", "III-B, Eq. 5", "Weights that count degenerate errors decode better")
def degeneracy(evidence: Evidence) -> Finding:
    uniform = _where(evidence.tables.sensitivity, variant="weights=uniform")
    found, other = (
        throughout("better", _worse(_where(uniform, noise=noise))) for noise in ("iid", "spanning")
    )
    note = (
        f"under the bit flips that Eq. 5 assumes, {found.note}; under spanning noise, {other.note}"
    )
    return found._replace(note=note)


@CLAIMS.add(
    "four_defects",
    "III-B, Fig. 5f",
    "Bits with four defects do little harm: how their defects are joined changes the failure rate"
    f" by less than a factor of {LITTLE_HARM:g}",
)
def four_defects(evidence: Evidence) -> Finding:
    def room(ratio: pd.Series, low: pd.Series, high: pd.Series) -> list[pd.Series]:
        cases = (ratio, ratio), (high, low), (low, high)
        return [(LITTLE_HARM - up).clip(upper=down - 1 / LITTLE_HARM) for up, down in cases]

    strings = _where(evidence.tables.sensitivity, variant="four_defects=strings")
    return throughout("little harm", _ratio_margins(strings, room))


@CLAIMS.add(
    "union_find",
    "I",
    "Union-find pairing has a small cost: the p at which half the shots fail, over matching's",
)
def union_find(evidence: Evidence) -> Finding:
    ours = Estimate(note="no curve of union-find passes through 1/2")
    for row in evidence.tables.union_find_cost.dropna().tail(1).to_dict("records"):
        note = f"at L = {row['L']}; the bound is our reading of a small cost"
        ours = Estimate(row["value"], row["low"], row["high"], note)
    return exceeds(1 - SMALL_COST, ours)


@CLAIMS.add("union_find_speed", "Appendix A", "Union-find is faster than the blossom algorithm")
def union_find_speed(evidence: Evidence) -> Finding:
    slow, fast = (_where(evidence.tables.speed, engine=e) for e in ("pymatching", "union-find"))
    ours = Estimate(note="the two were not timed at one size")
    for row in slow.merge(fast, on="L").sort_values("L").tail(1).to_dict("records"):
        ours = Estimate(
            row["value_x"] / row["value_y"],
            row["low_x"] / row["high_y"],
            row["high_x"] / row["low_y"],
            f"PyMatching's time over ours at L = {row['L']}, and its range over the error rates",
        )
    return exceeds(1, ours)


@CLAIMS.add("duplication", "III-F", "Duplicating the syndrome decodes an irregular lattice")
def duplication(evidence: Evidence) -> Finding:
    facts = _where(evidence.facts, decoder="duplication")
    facts = facts[facts["distance"] > 2]
    names = pd.Index([f"{a} × {b}" for a, b in zip(facts["L"], facts["height"], strict=True)])
    return exactly("corrects a flip", facts["corrects_bit"].set_axis(names.rename("size")))


def _triangles(evidence: Evidence, larger: bool) -> pd.DataFrame:
    """The points whose triangle is larger, or smaller, than their reference's."""
    table = evidence.tables.duplication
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
    return _somewhere(_worse(_triangles(evidence, larger=False)))


@CLAIMS.add(
    "duplication_beyond",
    "III-F",
    "Duplicating further may help: still larger triangles beat the one that spans the lattice",
)
def duplication_beyond(evidence: Evidence) -> Finding:
    points = _triangles(evidence, larger=True)
    margins = _ratio_margins(points, lambda ratio, low, high: (1 - ratio, 1 - high, 1 - low))
    return _somewhere(margins)


@CLAIMS.add("eight_vertex_distance", "Appendix C", "The eight-vertex model has distance L")
def eight_vertex_distance(evidence: Evidence) -> Finding:
    d = _where(evidence.of(*_EIGHT_VERTEX), distance_from="search")["distance"]
    return exactly("L", d == d.index, d)


@CLAIMS.add("eight_vertex_bits", "Appendix C", "The eight-vertex model holds O(L) logical bits")
def eight_vertex_bits(evidence: Evidence) -> Finding:
    k = evidence.of(*_EIGHT_VERTEX)["k"]
    return exactly("O(L)", (k >= k.index) & (k <= 2 * k.index), k)


@CLAIMS.add("line_matching", "Appendix C", "Matching along lines decodes the eight-vertex model")
def line_matching(evidence: Evidence) -> Finding:
    return _growth(evidence, _EIGHT_VERTEX, "iid", helps=True)


@CLAIMS.add("eight_vertex_spanning", "Appendix C", "Spanning errors defeat the eight-vertex model")
def eight_vertex_spanning(evidence: Evidence) -> Finding:
    return _growth(evidence, _EIGHT_VERTEX, "spanning", helps=False)


@CLAIMS.add("ising_code", "Appendix C", "The Ising model holds one bit, at distance L²")
def ising_code(evidence: Evidence) -> Finding:
    facts = evidence.of(*_MAJORITY)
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
    facts = evidence.of(*_TOOM)
    return exactly("never", ~facts[["corrects_row", "corrects_column"]].any(axis=1))


@CLAIMS.add("single_shot", "Appendix C", "The Ising model copes with unreliable checks")
def single_shot(_: Evidence) -> Finding:
    return not_tested("single-shot", "cited from other work; no noise model here has faulty checks")


def _counted(fact: str) -> Callable[[Evidence], Finding]:
    def test(evidence: Evidence) -> Finding:
        ours, paper = evidence.of(*_NEWMAN_MOORE)[fact], evidence.published[f"newman_moore_{fact}"]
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
