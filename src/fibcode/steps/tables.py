"""The steps that fit the counts and compare the results with the paper."""

from pathlib import Path
from typing import Any

import pandas as pd

from fibcode.analysis import claims as verdicts
from fibcode.analysis.counts import read_counts
from fibcode.analysis.fits import fit_all, read_fits


def read_baseline(path: Path, baseline: dict[str, Any]) -> pd.DataFrame:
    """The counts of the points whose columns have the values in `baseline`."""
    counts = read_counts(path)
    same = [baseline.items() <= row.items() for row in counts.to_dict("records")]
    return counts.loc[same].reset_index(drop=True)


def fit(
    *, counts: Path, fits: Path, baseline: dict[str, Any], seed: int, windows: dict[str, Any]
) -> None:
    fit_all(read_baseline(counts, baseline), seed=seed, **windows).to_csv(fits, index=False)


def compare(
    *,
    published: Path,
    counts: Path,
    fits: Path,
    facts: Path,
    further: list[Path],
    table: Path,
    page: Path,
    summary: Path,
    baseline: dict[str, Any],
) -> None:
    """The claims table. A row in `further`, from another part of the study, has the last word."""
    claims = verdicts.compare(
        verdicts.load_published(published),
        read_baseline(counts, baseline),
        read_fits(fits),
        pd.read_csv(facts),
    )
    claims = pd.concat([claims, *map(pd.read_csv, further)]).drop_duplicates("id", keep="last")
    claims.to_csv(table, index=False)
    page.write_text(verdicts.to_markdown(claims), encoding="utf-8")
    summary.write_text(verdicts.summary(claims), encoding="utf-8")
