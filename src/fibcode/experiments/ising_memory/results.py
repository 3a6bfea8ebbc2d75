"""The figure, claims and section of the experiment `ising_memory`."""

from inspect import signature

import pandas as pd

from fibcode.analysis.claims import Claims, Evidence
from fibcode.analysis.claims.rules import Finding, exceeds
from fibcode.analysis.counts import where
from fibcode.analysis.crossings import crossing_rows, largest_sizes, tolerated
from fibcode.analysis.curves import option
from fibcode.analysis.pages import Block
from fibcode.analysis.prose import prose
from fibcode.figures.curves import Drawn, curve_panels
from fibcode.figures.style import GREY
from fibcode.noise.toom import ToomMemory

CLAIMS = Claims[Evidence]()


def _by_share(table: pd.DataFrame) -> pd.DataFrame:
    """The rows with their share of `broken` checks, from the least."""
    shares = option(table, "noise_broken", 0.0)
    return table.assign(broken=shares).sort_values("broken", kind="stable")


@CLAIMS.add("single_shot", "Appendix C", "The Ising model copes with unreliable checks")
def single_shot(evidence: Evidence) -> Finding:
    return exceeds(0, tolerated(_by_share(evidence.crossings).query("broken == 0")))


@CLAIMS.add("broken_checks", "Appendix C", "Toom's rule copes with a few checks broken for good")
def broken_checks(evidence: Evidence) -> Finding:
    return exceeds(0, tolerated(_by_share(evidence.crossings).query("broken > 0")))


def failure_panels(*, curves: pd.DataFrame, crossings: pd.DataFrame) -> Drawn:
    curves = _by_share(curves)
    titles = curves["broken"].map(lambda x: f"{100 * x:g}% of the checks" if x else "No check")
    groups = {f"{title} broken": rows for title, rows in curves.groupby(titles, sort=False)}
    drawn = curve_panels(groups, crossings, xlabel="Error rate $p$ in each round", log=False)
    for axes in drawn[0].axes:
        axes.sharey(drawn[0].axes[0])
        axes.axhline(0.5, color=GREY, linewidth=0.6, linestyle=":")
    return drawn


def section(evidence: Evidence) -> list[Block]:
    """Each share's counts are at the highest p at which size clearly helps, or else the lowest."""
    curves, shares = evidence.curves, []
    for row in largest_sizes(_by_share(evidence.crossings)).to_dict("records"):
        rate = row["better_at"] if pd.notna(row["better_at"]) else curves["p"].min()
        shares.append((row, where(curves, system=row["system"], p=rate).to_dict("records")))
    rounds = option(curves, "noise_steps", signature(ToomMemory).parameters["steps"].default)
    return [
        *prose(__file__, rounds=rounds.max(), shares=shares),
        Block("Toom's rule with unreliable checks", table=crossing_rows(evidence.crossings)),
    ]
