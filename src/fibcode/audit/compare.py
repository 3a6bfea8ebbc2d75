"""Whether a file and its recomputed twin agree, but for another machine's rounding."""

import csv
import io
import re
import zlib
from itertools import zip_longest
from math import isclose
from pathlib import Path

import numpy as np
from PIL import Image

RELATIVE, ABSOLUTE = 1e-4, 1e-14
"""How far two numbers may differ. Whole numbers may not."""
OF_INTERVAL = 0.01
"""In a table with `low` and `high`, an estimate may also be off by this share of their distance."""

_NUMBER = re.compile(r"(?<![\w.])(-?\d+\.?\d*(?:e[-+]?\d+)?)(?!\w)")
_TIMING = re.compile(r'("\w*seconds\w*":)\s*[-+.e\d]+')
_ESTIMATES = ("value", "low", "high", "shift", "shift_low", "shift_high")
_STREAM = re.compile(rb" obj\n(<<(?:(?!endobj).)*?>>)\nstream\n(.*?)\nendstream", re.DOTALL)
_MAX_STREAM_BYTES = 2**26


def difference(stored: Path, fresh: Path) -> str | None:
    """The first way in which `stored` departs from `fresh`, if any."""
    if stored.read_bytes() == fresh.read_bytes():
        return None
    try:
        if stored.suffix == ".png":
            return None if _same_pixels(stored, fresh) else "it shows something else"
        if stored.suffix == ".pdf":
            same = _same_text(_drawing(stored), _drawing(fresh), absolute=1e-3)
            return None if same else "it shows something else"
        texts = [path.read_text(encoding="utf-8") for path in (stored, fresh)]
        return _in_table(*texts) if stored.suffix == ".csv" else _in_lines(*texts)
    except (ValueError, OSError, csv.Error, zlib.error, Image.DecompressionBombError):
        return "its bytes are not the same"


def missing_row(stored: Path, fresh: Path) -> str | None:
    """The first row of the table `fresh` that `stored` lacks, if any."""
    try:
        ours, theirs = (
            list(csv.DictReader(io.StringIO(x.read_text("utf-8")))) for x in (stored, fresh)
        )
    except (ValueError, csv.Error):
        return "it is no table"
    lacking = (row for row in theirs if all(_in_row(one, row) for one in ours))
    return next((f"it lacks the row {','.join(row.values())}" for row in lacking), None)


def _same_text(stored: str, fresh: str, absolute: float = ABSOLUTE) -> bool:
    """
    >>> _same_text("gamma = 1.4700001", "gamma = 1.47"), _same_text("1000001.0", "1000000.0")
    (True, False)
    """
    ours, theirs = _NUMBER.split(stored), _NUMBER.split(fresh)
    return ours[::2] == theirs[::2] and all(
        _same_number(float(a), float(b), absolute)
        for a, b in zip(ours[1::2], theirs[1::2], strict=True)
    )


def _same_number(a: float, b: float, absolute: float) -> bool:
    if a.is_integer() and b.is_integer() and abs(b) < 2**50:
        return a == b
    return isclose(a, b, rel_tol=RELATIVE, abs_tol=absolute)


def _in_lines(stored: str, fresh: str) -> str | None:
    lines = (_TIMING.sub(r"\1", text).splitlines() for text in (stored, fresh))
    for number, (ours, theirs) in enumerate(zip_longest(*lines, fillvalue=""), 1):
        if not _same_text(ours, theirs):
            return f"line {number} is not the same"
    return None


def _in_table(stored: str, fresh: str) -> str | None:
    ours, theirs = (list(csv.reader(io.StringIO(text))) for text in (stored, fresh))
    if ours[:1] != theirs[:1] or list(map(len, ours)) != list(map(len, theirs)):
        return "it has other rows or columns"
    for number, rows in enumerate(zip(ours[1:], theirs[1:], strict=True), 1):
        if found := _in_row(*(dict(zip(ours[0], row, strict=True)) for row in rows)):
            return f"row {number} has {found}"
    return None


def _in_row(found: dict[str, str], due: dict[str, str]) -> str | None:
    for column in due:
        if "seconds" in column or found.get(column) == due[column]:
            continue
        slack = OF_INTERVAL * _width(due) if column in _ESTIMATES else 0
        if not _same_text(found.get(column) or "", due[column], max(slack, ABSOLUTE)):
            return f"{column} = {found.get(column)}, not {due[column]}"
    return None


def _width(row: dict[str, str]) -> float:
    try:
        width = float(row["high"]) - float(row["low"])
    except (KeyError, ValueError):
        return 0
    return width if np.isfinite(width) else 0


def _same_pixels(stored: Path, fresh: Path) -> bool:
    with Image.open(stored, formats=["PNG"]) as ours, Image.open(fresh) as theirs:
        if ours.size != theirs.size:
            return False
        a, b = (np.asarray(image.convert("RGBA"), np.int16) for image in (ours, theirs))
    return bool(np.abs(a - b).max() <= 8)  # antialiasing may round either way


def _drawing(path: Path) -> str:
    """The streams of a PDF, inflated: builds of zlib compress the same bytes differently."""
    streams = [
        zlib.decompressobj().decompress(body, _MAX_STREAM_BYTES) if b"Flate" in head else body
        for head, body in _STREAM.findall(path.read_bytes())
    ]
    return b"\n".join(streams).decode("latin-1")
