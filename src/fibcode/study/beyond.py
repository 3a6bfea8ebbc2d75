"""The schema of a study's part `beyond`."""

from fibcode.study.schema import Section, Sweeps


class BeyondSpec(Section):
    sweeps: Sweeps
    """The points to simulate, as named grids."""
