"""Tables as CSV files, in which a spreadsheet takes no text for a formula."""

from pathlib import Path
from typing import Any

import pandas as pd

_FORMULA = r"(?='*(?:[=@\t\r]|[-+](?![\d./e+-]*$)))"
"""Looks ahead to text that needs an apostrophe before it. A sign with digits alone does no harm."""

_LABELS = ("name", "family", "definition", "smaller_name")


def write_csv(table: pd.DataFrame, path: Path, **options: Any) -> None:
    """Write a table with no index. `options` are those of pandas."""
    table.replace(f"^{_FORMULA}", "'", regex=True).to_csv(path, index=False, **options)


def read_csv(path: Path, **options: Any) -> pd.DataFrame:
    """The table that `write_csv` was given."""
    table = pd.read_csv(path, **options)
    if "decoder_name" in table and not options:  # it has users' labels, such as 007 or NA
        labels = pd.read_csv(path, usecols=_LABELS.__contains__, dtype=str, keep_default_na=False)
        table = table.assign(**labels)
    return table.replace(f"^'{_FORMULA}", "", regex=True)
