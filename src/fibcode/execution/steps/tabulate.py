"""The step that makes an experiment's tables."""

from collections.abc import Callable, Iterable, Iterator
from inspect import signature
from pathlib import Path
from typing import Any

import pandas as pd

from fibcode.analysis.csv_files import write_csv
from fibcode.errors import InputError
from fibcode.execution.steps.checkpoints import Checkpoint
from fibcode.execution.steps.inputs import read_for, resolve

Rows = Iterable[dict[str, Any]]
Piece = Callable[[], Rows]
"""An independent part of a costly table."""


def tabulate(
    *,
    made: list[Path],
    function: str,
    keywords: dict[str, Any],
    baseline: dict[str, Any],
    depends_on: list[str],
    checkpoint: Checkpoint,
    some_rows: Callable[[list[Piece]], Rows] | None = None,
    **inputs: Any,
) -> None:
    """Call a `Table`'s function, and write what it returns.

    `depends_on` is only for the record. With `some_rows`, an audit picks which pieces to compute.
    """
    build = resolve(function)
    offered = keywords | {"checkpoint": checkpoint}
    wanted = {
        name: offered[name]
        for name, parameter in signature(build).parameters.items()
        if name in offered and "Path" not in str(parameter.annotation)  # no setting is a path
    }
    result = build(**read_for(build, inputs, baseline), **wanted)
    if isinstance(result, Iterator):
        pieces = list(result)
        kept = (row for piece in pieces for row in checkpoint(lambda: list(piece())))  # noqa: B023
        result = pd.DataFrame(list(some_rows(pieces) if some_rows else kept))
    for path in made:
        content = result.get(path.stem) if isinstance(result, dict) else result
        if isinstance(content, pd.DataFrame):
            write_csv(content, path, float_format="%.12g")
        elif isinstance(content, str):
            path.write_text(content, encoding="utf-8")
        else:
            raise InputError(f"{function} returned no DataFrame for {path.name}")
