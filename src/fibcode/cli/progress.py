"""A progress bar, drawn only if standard error is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn


@contextmanager
def progress(wanted: bool = True) -> Iterator[Callable[[str, float | None], None]]:
    """Yields `show(text, share)`. With a share of None, the bar only shows that work goes on."""
    if not wanted or not sys.stderr.isatty():
        yield lambda text, share: None
        return
    with Progress(
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda text, share: bar.update(
            task, description=text, completed=share, total=None if share is None else 1
        )
