"""What does it cost to pair the defects by union-find, in place of exact matching?"""

from typing import Annotated

from pydantic import Field

from fibcode.experiments.captions import captioned
from fibcode.study.experiment import Experiment, Table
from fibcode.study.schema import PairedSweeps, Section, variants_of


class Settings(Section):
    sweeps: Annotated[PairedSweeps, variants_of("probe")] = Field(default_factory=dict)
    """Failure curves of the probe decoder: an exact engine first, and then union-find."""
    timings: Annotated[PairedSweeps, variants_of("probe")] = Field(default_factory=dict)
    """The points at which the probe decoder's engines are timed."""


_figure = captioned(__file__)

EXPERIMENT = Experiment(
    "union_find",
    "Union-find pairing",
    settings=Settings,
    aside=True,
    folder="comparison",
    paired={"sweeps": "union_find", "timings": "speed"},
    tables=[
        Table(
            "tables",
            f"{__name__}.tables:compare",
            {"counts": "counts/union_find", "timings": "counts/speed"},
            lambda setup: {"seed": setup.study.seed},
            makes=["union_find.csv", "union_find_cost.csv", "speed.csv"],
        )
    ],
    figures=[
        _figure("comparison_union_find", "figures:engines", ["union_find", "speed"]),
    ],
    claims=f"{__name__}.findings:CLAIMS",
    section=f"{__name__}.findings:section",
)
