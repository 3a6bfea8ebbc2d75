import os
import sys
from functools import partial
from typing import Annotated

import typer


def command(
    study: Annotated[
        str, typer.Argument(help="quick, paper, quantum, or the path of a study.")
    ] = "quick",
    cores: Annotated[
        int | None, typer.Option(min=1, help="Also divide the time left among this many.")
    ] = None,
    points: Annotated[bool, typer.Option(help="List each point, and not only the totals.")] = True,
    config: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="An override that the run was given. Repeatable."),
    ] = None,
) -> None:
    """Show how far a study is and what is left, before, during or after a run.

    \b
    fibcode status
    fibcode status paper --no-points --cores 1000
    fibcode status mine.yaml --config seed=2
    """
    from rich.console import Console
    from rich.progress import track

    from fibcode.execution.planning.layout import Layout
    from fibcode.execution.status import experiment_table, point_table, standings, steps_left
    from fibcode.study.load import load_study

    overrides = {}
    if config:
        from fibcode.execution.launch import read_overrides

        overrides = read_overrides(config)
    console = Console(stderr=True)
    bar = partial(track, console=console, transient=True, disable=not console.is_terminal)
    layout = Layout(load_study(study, overrides))
    found = standings(layout, bar)
    if points:
        print(point_table(found), end="\n\n")
    print(experiment_table(found, steps_left(layout), cores or os.cpu_count() or 1))
    if damage := [point.damage for point in found if point.damage]:
        print(*damage, sep="\n", file=sys.stderr)
        raise typer.Exit(1)
