"""A figure's line in the catalogue."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any, NamedTuple


class Entry(NamedTuple):
    """A figure's file stem, its section of the report, and its "module:function".

    The function takes the tables that its signature names, as keywords, and returns the figure
    and a table of the plotted numbers.
    """

    name: str
    section: str
    draw: str

    def load(self) -> Callable[..., Any]:
        """Import the function that draws the figure."""
        return resolve_name(self.draw)
