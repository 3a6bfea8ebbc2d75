"""The figures of `comparison`. The workflow reads this list, so it imports nothing heavy."""

from fibcode.figures.entry import Entry

_HOME = "fibcode.figures.comparison"
_SECTION = "Other codes, lattices and pairings"

FIGURES: tuple[Entry, ...] = (
    Entry("comparison_codes", _SECTION, f"{_HOME}.codes:failure_curves"),
    Entry("comparison_duplication", _SECTION, f"{_HOME}.variants:triangles"),
    Entry("comparison_union_find", _SECTION, f"{_HOME}.variants:engines"),
)
