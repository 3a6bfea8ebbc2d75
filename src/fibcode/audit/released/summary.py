"""The tables and captions of the article of version 0.1.0."""

import re
from pathlib import Path

import pandas as pd

from fibcode.analysis.claims.render import format_estimate
from fibcode.analysis.claims.rules import Verdict
from fibcode.analysis.fits import select
from fibcode.provenance.record import record_path, relative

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


def _estimates(
    rows: pd.DataFrame, value: str = "value", low: str = "low", high: str = "high"
) -> pd.Series:
    triples = rows[[value, low, high]].itertuples(index=False)
    return pd.Series([" ".join(format_estimate(*triple)).strip() for triple in triples], rows.index)


def figure_markdown(picture: Path, caption: str, root: Path) -> str:
    """A picture with its caption, and links to its other files."""
    number = re.match(r"fig(\d+)_", picture.stem)
    label = f"**Figure {int(number[1])}.** " if number else ""
    files = {
        "PDF": picture.with_suffix(".pdf"),
        "data": picture.with_suffix(".csv"),
        "provenance": record_path(picture),
    }
    links = " · ".join(f"[{name}]({relative(path, root)})" for name, path in files.items())
    return f"![{picture.stem}]({relative(picture, root)})\n\n{label}{caption.strip()}\n{links}"
