"""Finds an experiment's function, and reads its inputs as it wants them."""

from collections.abc import Callable
from inspect import signature
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from fibcode.analysis.claims import load_published
from fibcode.analysis.counts import read_counts, without_noisy_rounds
from fibcode.analysis.csv_files import read_csv
from fibcode.analysis.fits import read_fits
from fibcode.registry import import_own
from fibcode.sampling.spelling import current


def resolve(reference: str) -> Any:
    """What `module:name` stands for. Only a user's module is sought beside the study."""
    if reference.startswith("fibcode."):
        return resolve_name(reference)
    return import_own("experiment's function", reference)


def read_for(
    function: Callable[..., Any], inputs: dict[str, Any], baseline: dict[str, Any]
) -> dict[str, Any]:
    """Those of `inputs` that a function names. A parameter of type `Path` gets the path."""
    return {
        name: inputs[name] if "Path" in str(parameter.annotation) else read(inputs[name], baseline)
        for name, parameter in signature(function).parameters.items()
        if name in inputs
    }


def as_today(baseline: dict[str, Any]) -> dict[str, Any]:
    """A baseline whose options are spelt as those of `read_counts` are."""
    if not {"decoder", "options"} <= baseline.keys():
        return baseline
    return baseline | {"options": current(baseline["decoder"], baseline["options"])}


def read(path: Path | list[Path], baseline: dict[str, Any]) -> Any:
    """A table, or a list of them. `baseline` selects among the rows of a table of counts."""
    if isinstance(path, list):
        return [read(one, baseline) for one in path]
    if "counts" in (path.stem, path.parent.name):
        counts = without_noisy_rounds(read_counts(path)) if baseline else read_counts(path)
        same = [as_today(baseline).items() <= row.items() for row in counts.to_dict("records")]
        return counts.loc[same].reset_index(drop=True)
    if path.name == "published.yaml":
        return load_published(path)
    if path.suffix != ".csv":
        return path
    table = read_csv(path)
    return read_fits(path) if list(table.columns[:3]) == ["noise", "fit", "variant"] else table
