"""The figures of the set `beyond`. The workflow reads this list, so it imports nothing heavy."""

from fibcode.figures.entry import Entry

FIGURES: tuple[Entry, ...] = ()
