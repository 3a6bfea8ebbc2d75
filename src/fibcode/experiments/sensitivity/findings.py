"""The table, the claims and the section of the experiment `sensitivity`."""

from math import inf
from pathlib import Path

import pandas as pd

from fibcode.analysis.claims import Claims, Evidence
from fibcode.analysis.claims.render import estimate_text
from fibcode.analysis.claims.rules import (
    Finding,
    throughout,
)
from fibcode.analysis.counts import where
from fibcode.analysis.intervals import failure_rate
from fibcode.analysis.pages import Block, rows_table, sentences
from fibcode.analysis.paired import (
    compared_rows,
    ratio_margins,
    ratios,
    read_paired,
    worse_margins,
)

LITTLE_HARM = 2.0
"""The paper puts no number on "little harm". We read it as this factor in the failure rate."""

CLAIMS = Claims[Evidence]()


def compare(*, counts: list[Path]) -> pd.DataFrame:
    return ratios(failure_rate(read_paired(counts)))


def section(evidence: Evidence) -> list[Block]:
    rows = [
        {"Choice": f"`{variant}`"} | cells
        for variant, points in evidence.sensitivity.groupby("variant", sort=False)
        for cells in compared_rows(points)
    ]
    legend = (
        "Each choice against the defaults, on the same errors. A ratio below 1 is better."
        " A ratio has a paired interval, and is bold if that excludes 1."
    )
    return [*_article(evidence), Block("Sensitivity to the open choices", legend, rows_table(rows))]


@CLAIMS.add("degeneracy", "III-B, Eq. 5", "Weights that count degenerate errors decode better")
def degeneracy(evidence: Evidence) -> Finding:
    uniform = where(evidence.sensitivity, variant="weights=uniform")
    found, other = (
        throughout("better", worse_margins(where(uniform, noise=noise)))
        for noise in ("iid", "spanning")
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

    strings = where(evidence.sensitivity, variant="four_defects=strings")
    return throughout("little harm", ratio_margins(strings, room))


def _article(evidence: Evidence) -> list[Block]:
    rows = evidence.sensitivity
    rows = rows[~rows["is_reference"].astype(bool) & (rows["ratio"] > 0) & (rows["ratio"] < inf)]
    lead = (
        "The paper leaves [some choices open](../../docs/differences.md#open-choices), such as how"
        " ties are broken, and no interval here covers them."
    )
    effects = [
        "We [varied each](comparison/tables.md#the-open-choices) on the same errors. Of"
        f" {len(rows)} comparisons, {rows['ratio'].between(1 / 1.1, 1.1).sum()} move the failure"
        f" rate by under a tenth. The most favourable is `{best['variant']}` at L = {best['L']},"
        f" which multiplies it by {estimate_text(best, 'ratio', 'ratio_')}."
        + " So our default is not the best reading of the paper."
        * (best["ratio_high"] < 1)
        for best in rows.sort_values("ratio").head(1).to_dict("records")
    ]
    return [Block("The open choices", sentences(lead, *effects), part="differences")] * bool(
        effects
    )
