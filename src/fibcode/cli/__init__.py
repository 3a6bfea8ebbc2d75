"""The command line. Each module of `commands` has a function `command`, and imports little."""

import sys
from importlib import import_module
from pkgutil import iter_modules

import typer

from fibcode.cli import commands

MISTAKE = 2
"""The exit status for bad input."""


def main() -> None:
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(lambda: None)
    for found in iter_modules(commands.__path__):
        module = import_module(f"{commands.__name__}.{found.name}")
        app.command(found.name, **getattr(module, "SETTINGS", {}))(module.command)
    try:
        app(prog_name="fibcode")
    except (ValueError, OSError) as mistake:
        print(f"fibcode: {mistake}", file=sys.stderr)
        sys.exit(MISTAKE)
