"""The claims about fitted parameters, and the rule for a printed number, of version 0.1.0."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import pandas as pd

from fibcode.analysis.claims.published import Quoted
from fibcode.analysis.claims.register import Claims, Evidence
from fibcode.analysis.claims.rules import Estimate, Finding, exceeds, finding
from fibcode.analysis.fits import select
from fibcode.experiments.replication.claims import fitted

CLAIMS = Claims[Evidence]()


def matches(paper: Quoted, ours: Estimate, other_windows: Sequence[float] = ()) -> Finding:
    least, most = paper.value - paper.rounding, paper.value + paper.rounding
    shifts = [0, *(value - ours.value for value in other_windows)]
    verdict: Any = "differs"
    if ours.low <= most and ours.high >= least:
        verdict = "agrees"
    elif ours.low + min(shifts) <= most and ours.high + max(shifts) >= least:
        verdict = "close"
    rule = (
        "Agrees if our interval holds a value that rounds to the paper's; close if it does once"
        " widened by as much as other fit windows move our value; otherwise differs."
    )
    return finding(paper.text, ours, verdict, rule)


def estimates(rows: pd.DataFrame, parameter: str) -> list[Estimate]:
    """A parameter's estimates among rows of the fits table that are indexed by parameter."""
    chosen = rows.loc[rows.index == parameter, ["value", "low", "high", "reason"]]
    return [Estimate(*row) for row in chosen.itertuples(index=False)]


def headline(evidence: Evidence, fit: str, noise: str, parameter: str) -> Estimate:
    return estimates(select(evidence.fits, fit, noise), parameter)[0]


def _compare(evidence: Evidence, *, key: str, fit: str, noise: str, parameter: str) -> Finding:
    """Judge one parameter, and note how well it fits and how it moves with window and sizes."""
    rows = partial(select, evidence.fits, fit, noise)
    ours = headline(evidence, fit, noise, parameter)
    windows = [e.value for e in estimates(rows("window"), parameter) if not e.note]
    notes = [ours.note] if ours.note else []
    if pd.notna((row := rows().iloc[0])["chi_squared"]):
        notes.append(f"χ² = {row['chi_squared']:.0f} on {row['points']:.0f} points")
    if windows:
        notes.append("other windows give " + ", ".join(f"{value:.4g}" for value in windows))
    for variant, words in (
        ("without smallest", "without the smallest"),
        ("larger sizes", "with larger"),
    ):
        for e in estimates(rows(variant), parameter):
            if not e.note:
                notes.append(f"{words} L, {e.value:.4g} [{e.low:.4g}, {e.high:.4g}]")
    return matches(evidence.published[key], ours._replace(note="; ".join(notes)), windows)


def _number(
    id: str, where: str, statement: str, fit: str, noise: str, parameter: str, key: str = ""
) -> None:
    """Register a claim that a fitted parameter has its published value, found under `key`."""
    test = partial(_compare, key=key or id, fit=fit, noise=noise, parameter=parameter)
    CLAIMS.add(id, where, statement)(test)


for name, place, meaning, step in (
    ("gamma", "IV-A, Eq. 8", "Exponent of L in the least failing weight", "gradients"),
    ("delta", "IV-A, Eq. 8", "Exponent of L in the entropy of failures", "intercepts"),
    ("alpha", "IV-A", "Coefficient of the least failing weight", "gradients"),
    ("beta", "IV-A", "Coefficient of the entropy of failures", "intercepts"),
    ("A", "IV-A", "Prefactor of the ansatz", "intercepts"),
    ("log_alpha", "Appendix B, Eq. 16", "Logarithm of alpha", "gradients"),
    ("log_A", "Appendix B", "Logarithm of A", "intercepts"),
):
    _number(name, place, meaning, step, "iid", name)


@CLAIMS.add("gamma_above_one", "Abstract, IV-A", "Over the sampled rates, the fit has gamma > 1")
def gamma_above_one(evidence: Evidence) -> Finding:
    return exceeds(1, headline(evidence, "gradients", "iid", "gamma"))


@CLAIMS.add("delta_above_one", "IV-A", "The entropy of failures outgrows L: delta > 1")
def delta_above_one(evidence: Evidence) -> Finding:
    return exceeds(1, headline(evidence, "intercepts", "iid", "delta"))


CLAIMS.add(*next(claim[:3] for claim in fitted.CLAIMS if claim[0] == "half_distance"))(
    fitted.half_distance
)

for noise, place, label in (
    ("iid", "IV-A, Eq. 12", "Bit-flip"),
    ("spanning", "IV-B, Eq. 13", "Spanning"),
):
    key = f"threshold_{noise}"
    _number(key, place, f"{label} threshold, by Eq. 11", "exponential", noise, "threshold")
    meaning = f"{label} threshold, as the crossing of the two largest sizes"
    _number(f"crossing_{noise}", place, meaning, "crossing", noise, "crossing", key)
    meaning = f"{label} threshold, by a plain quadratic"
    _number(f"{key}_quadratic", place, meaning, "quadratic", noise, "threshold", key)

meaning = "Spanning threshold, as read off the plot"
_number("threshold_plotted", "Fig. 11", meaning, "crossing", "spanning", "crossing")

for name in ("mu", "B0", "B1", "B2"):
    _number(f"{name}_iid", "IV-A", f"{name} of the bit-flip fit", "exponential", "iid", name)
for name in ("mu", "B0", "B1", "B2"):
    meaning = f"{name} of the spanning fit, by a plain quadratic"
    _number(f"{name}_spanning", "IV-B, Fig. 11", meaning, "quadratic", "spanning", name)

meaning = "B0 of the spanning fit, by Eq. 11 as printed"
_number("B0_exponential", "IV-B", meaning, "exponential", "spanning", "B0", "B0_spanning")
