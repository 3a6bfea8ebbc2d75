"""Tables as CSV files, in which a spreadsheet takes no text for a formula."""

from pathlib import Path
from typing import Any

import pandas as pd

_FORMULA = r"(?='*(?:[=@\t\r]|[-+](?![\d./e+-]*$)))"
"""Looks ahead to text that needs an apostrophe before it. A sign with digits alone does no harm."""


def write_csv(table: pd.DataFrame, path: Path, **options: Any) -> None:
    """Write a table with no index. `options` are those of pandas."""
    table.replace(f"^{_FORMULA}", "'", regex=True).to_csv(path, index=False, **options)


def read_csv(path: Path, **options: Any) -> pd.DataFrame:
    """The table that `write_csv` was given."""
    return pd.read_csv(path, **options).replace(f"^'{_FORMULA}", "", regex=True)
