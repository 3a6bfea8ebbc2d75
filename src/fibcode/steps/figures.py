"""The step that draws a set of figures."""

import hashlib
import time
from functools import cache
from inspect import signature
from pathlib import Path
from typing import Any

import pandas as pd

from fibcode.analysis.claims import load_published
from fibcode.analysis.fits import read_fits
from fibcode.figures.catalogue import CATALOGUE
from fibcode.figures.style import save
from fibcode.provenance.record import record_path
from fibcode.steps.job import Notes
from fibcode.steps.tables import read_baseline


def draw(
    *,
    pictures: list[Path],
    prints: list[Path],
    numbers: list[Path],
    baseline: dict[str, Any],
    **inputs: Any,
) -> dict[Path, Notes]:
    """Draw each of `pictures` from the inputs that its function names, as PNG, PDF and CSV."""
    entries = {entry.name: entry for entries in CATALOGUE.values() for entry in entries}

    @cache
    def read(name: str) -> Any:
        return _read(name, inputs[name], baseline)

    notes = {}
    for picture, table in zip(pictures, numbers, strict=True):
        start, entry = time.process_time(), entries[picture.stem]
        function = entry.load()
        reads = tuple(name for name in signature(function).parameters if name in inputs)
        figure, plotted = function(**{name: read(name) for name in reads})
        plotted.to_csv(table, index=False)
        identity = f"fibcode:{entry.name}:{hashlib.sha256(table.read_bytes()).hexdigest()[:16]}"
        save(figure, picture.with_suffix(""), identity)
        notes[record_path(picture)] = Notes(
            reads,
            cpu_seconds=time.process_time() - start,
            details={"drawn_by": entry.draw, "identity": identity},
        )
    return notes


def _read(name: str, path: Any, baseline: dict[str, Any]) -> Any:
    """An input as a figure wants it. Any other CSV is read plainly; the rest stay paths."""
    if name == "counts":
        return read_baseline(path, baseline)
    if name == "fits":
        return read_fits(path)
    if name == "published":
        return load_published(path)
    return pd.read_csv(path) if isinstance(path, Path) and path.suffix == ".csv" else path
