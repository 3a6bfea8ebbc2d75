"""The schema of a study's part `comparison`."""

from fibcode.study.schema import Section, Sweeps


class ComparisonSpec(Section):
    sweeps: Sweeps
    """The points to simulate, as named grids."""
