"""A progress bar, drawn only in a terminal or a notebook."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn


@contextmanager
def progress_bar(wanted: bool = True) -> Iterator[Callable[[str, float | None], None]]:
    """Yields `show(text, share)`. With a share of None, the bar only shows that work goes on."""
    console = Console(stderr=True)
    if not wanted or not (sys.stderr.isatty() or console.is_jupyter):
        yield lambda text, share: None
        return
    with Progress(
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
        console=console,
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda text, share: bar.update(
            task, description=text, completed=share, total=None if share is None else 1
        )
