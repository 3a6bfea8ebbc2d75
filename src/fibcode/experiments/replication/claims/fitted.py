"""Claims about the fitted parameters: Section IV and Appendix B."""

from functools import partial

import pandas as pd

from fibcode.analysis.claims.register import Claims, Evidence
from fibcode.analysis.claims.rules import Estimate, Finding, exceeds, matches
from fibcode.analysis.fits import by_size, select

CLAIMS = Claims[Evidence]()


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


@CLAIMS.add("half_distance", "IV-A", "The least failing weight, read as G(L), is at most d/2")
def half_distance(evidence: Evidence) -> Finding:
    # The fits table has only 95% intervals, so `exceeds` is applied where the margin is least.
    known = by_size(evidence.fits, "line", "iid", "gradient").merge(
        evidence.facts[["L", "distance"]].dropna(), on="L"
    )
    if known.empty:
        return exceeds(1, Estimate(note="no size has both a gradient and a known distance"))
    ratios = known[["value", "high", "low"]].rdiv(known["distance"] / 2, axis=0)
    least = int(ratios["value"].argmin())
    value, low, high = ratios.iloc[least]
    note = f"d/2 over G(L), at L = {known['L'].iloc[least]} where it is least"
    return exceeds(1, Estimate(value, low, high, note))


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
