"""The step that draws a set of figures."""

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
from fibcode.provenance.record import record_path, sha256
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
    """Draw each figure from the inputs that its function names, as PNG, PDF and CSV.

    Of a figure that is not among `pictures`, only the numbers are written, which is much quicker.
    """
    entries = {entry.name: entry for entries in CATALOGUE.values() for entry in entries}

    @cache
    def read(name: str) -> Any:
        return _read(name, inputs[name], baseline)

    notes = {}
    for table in numbers:
        if table.stem not in entries:
            raise ValueError(f"this version of fibcode has no figure called {table.stem!r}")
        start, entry = time.process_time(), entries[table.stem]
        function = entry.load()
        reads = tuple(name for name in signature(function).parameters if name in inputs)
        figure, plotted = function(**{name: read(name) for name in reads})
        plotted.to_csv(table, index=False)
        identity = f"fibcode:{entry.name}:{sha256(table)[:16]}"
        if table.with_suffix(".png") in pictures:
            save(figure, table.with_suffix(""), identity)
        notes[record_path(table)] = Notes(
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
