"""The replication's section of the article."""

import pandas as pd

from fibcode.analysis.claims import Evidence
from fibcode.analysis.claims.render import format_estimate
from fibcode.analysis.claims.rules import Verdict
from fibcode.analysis.fits import headline_sizes, select
from fibcode.analysis.pages import FIGURES, Block
from fibcode.experiments.replication.decoder import other_decoder

_HEADLINES = {
    "gamma": "γ, the exponent of the least failing weight",
    "delta": "δ, the exponent of the entropy",
    "threshold_iid": "Bit-flip threshold, by Eq. 11",
    "crossing_iid": "Bit-flip threshold, where the two largest sizes cross",
    "threshold_spanning": "Spanning threshold, by Eq. 11",
    "crossing_spanning": "Spanning threshold, where the two largest sizes cross",
}
_FITTED = {
    "gamma": ("gradients", "iid", "gamma"),
    "delta": ("intercepts", "iid", "delta"),
    "threshold_iid": ("exponential", "iid", "threshold"),
    "crossing_iid": ("crossing", "iid", "crossing"),
    "threshold_spanning": ("exponential", "spanning", "threshold"),
    "crossing_spanning": ("crossing", "spanning", "crossing"),
}


_WHY = """\
**The exponents depend on the window.** Appendix B takes the gradient of log p_fail against log
p at each size's lowest sampled rates to be the least failing weight. That holds only as p goes
to 0. At any rate that sampling reaches the gradient is still changing, so α, β, γ, δ and A
depend on how low each size goes. The notes in the claims table say how far they move. They also
trade off against one another: in Figures 15 and 16 our curves and the paper's are close, though
the parameters are not.

**The sizes do not cross at one point.** Eq. 11 assumes that they do. The smallest lattices
cross early and pull the fitted threshold down, so we give the crossing of the two largest
beside the fit. Both are crossings of curves at which nearly every shot fails. The fit's χ²
shows the misfit, and its μ and B parameters mean little.

**Two trends hold only in part.** A large lattice's iterations peak, and its share of heralded
failures climbs, near the p at which it breaks down. That p rises with L, so at a fixed p the
sizes are not always in the order that Appendix A describes.

**Thin diagonals defeat the decoder.** A line of slope 1 has weight L, and the probes miss it.
It is far too rare to be drawn by chance, so sampling cannot see it. But as p goes to 0 it
outweighs all heavier failures, and the failure rate cannot fall faster than p^L.

**The paper leaves choices open,** such as how ties are broken and when to stop.
[We list ours](../../docs/differences.md), and the experiment `sensitivity` measures each. Most
move the failure rate by a few percent. The rule for bits with four defects, and the weights,
matter more on the largest lattice, and there our default is not the best.

**Two exact statements fail at some sizes:** the number of special edges, and d > L.
[The details](../../docs/differences.md#statements-that-do-not-hold-as-written) change no
conclusion."""

_LARGER = """\
The fits above use the paper's sizes. These add the larger ones, and the shift is on the same
resamples. The crossing is then that of the two largest. A larger lattice yields fewer shots, so
its line in Appendix B's fit reaches up to higher failure rates, where the curve bends. A shift
in γ or δ is therefore partly one of window, and not only of size."""


def section(evidence: Evidence) -> list[Block]:
    claims, other = evidence.verdicts, other_decoder(evidence.baseline)
    verdicts = (
        'The paper gives no uncertainties, so "differs" says only that our interval excludes its'
        " digits. [The rules](../../docs/analysis.md#verdicts) behind each verdict are fixed in the"
        " code."
    )
    warning = (
        f"**This study's decoder is {other}.** The plots show its counts, whatever their captions"
        " call it, and no claim about the paper's decoder is judged on them."
    )
    costs = (
        "Sampling cost this much. The paper reports about 100,000 CPU hours, on other hardware and"
        " on a grid of error rates that it does not list."
    )
    return [
        Block("Summary", warning) if other else Block("Summary", verdicts, headlines(claims)),
        Block("", costs, cost(evidence.counts, evidence.fits)),
        Block("The paper's figures", FIGURES),
        *([] if other else [Block("Where we differ, and why", f"{differences(claims)}\n\n{_WHY}")]),
        Block("A larger lattice", _LARGER, drift(evidence.fits)),
    ]


def headlines(claims: pd.DataFrame) -> pd.DataFrame:
    """The paper's main numbers, and ours."""
    rows = claims.set_index("id").loc[list(_HEADLINES)]
    return pd.DataFrame(
        {
            "Quantity": _HEADLINES,
            "Paper": rows["paper"],
            "Ours, with its 95% interval": _estimates(rows, "ours", "low", "high"),
            "Verdict": rows["verdict"],
        }
    )


def differences(claims: pd.DataFrame) -> str:
    """A sentence that names the claims with which our results disagree."""
    ids = claims.loc[claims["verdict"] == Verdict.DIFFERS, "id"]
    named = ", ".join(f"`{name}`" for name in ids) or "none"
    return f"Our results differ on {len(ids)} of the {len(claims)} claims: {named}."


def drift(fits: pd.DataFrame) -> pd.DataFrame:
    """How the main numbers move when sizes beyond the paper's are included."""
    table = []
    for key, (fit, noise, parameter) in _FITTED.items():
        before, after = (select(fits, fit, noise, name) for name in ("headline", "larger sizes"))
        if parameter in after.index:
            moved = after.loc[[parameter]]
            low, high = moved.iloc[0][["shift_low", "shift_high"]]
            verdict = "rises" if low > 0 else "falls" if high < 0 else "holds"
            table.append(
                {
                    "Quantity": _HEADLINES[key],
                    "The paper's sizes": _estimates(before.loc[[parameter]]).iloc[0],
                    "With the larger": _estimates(moved).iloc[0],
                    "Shift": _estimates(moved, "shift", "shift_low", "shift_high").iloc[0],
                    "Verdict": "no data" if pd.isna(low) else verdict,
                }
            )
    return pd.DataFrame(table)


def cost(counts: pd.DataFrame, fits: pd.DataFrame) -> pd.DataFrame:
    """The shots and the CPU time of sampling, at the paper's sizes and beyond them."""
    inside = counts["L"].isin(headline_sizes(fits))
    return pd.DataFrame(
        {
            "L": ", ".join(map(str, sorted(set(points["L"])))),
            "Points": len(points),
            "Shots": f"{points['shots'].sum():,}",
            "CPU hours": f"{points['seconds'].sum() / 3600:.2f}",
        }
        for points in (counts[inside], counts[~inside])
        if len(points)
    )


def _estimates(
    rows: pd.DataFrame, value: str = "value", low: str = "low", high: str = "high"
) -> pd.Series:
    triples = rows[[value, low, high]].itertuples(index=False)
    return pd.Series([" ".join(format_estimate(*triple)).strip() for triple in triples], rows.index)
