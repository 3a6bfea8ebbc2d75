"""What does it cost to pair the defects by union-find, in place of exact matching?"""

from typing import Annotated

from pydantic import Field

from fibcode.study.experiment import Experiment, Figure, Table
from fibcode.study.schema import PairedSweeps, Section, variants_of


class Settings(Section):
    sweeps: Annotated[PairedSweeps, variants_of("probe")] = Field(default_factory=dict)
    """Failure curves of the probe decoder: an exact engine first, and then union-find."""
    timings: Annotated[PairedSweeps, variants_of("probe")] = Field(default_factory=dict)
    """The points at which the probe decoder's engines are timed."""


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
        Figure(
            "comparison_union_find",
            f"{__name__}.figures:engines",
            "The probe decoder with union-find in place of minimum-weight matching, under "
            "independent bit flips. (a) The failure rates, with 95% Clopper-Pearson intervals. "
            "(b) Their ratio on the same errors, with paired 95% intervals. (c) The CPU time of "
            "one iteration on each engine: the median over a few error rates, with a bar from the"
            " least to the greatest. Elimination and PyMatching are both exact.",
            reads=["union_find", "speed"],
            title="Union-find against matching",
        ),
    ],
    claims=f"{__name__}.findings:CLAIMS",
    section=f"{__name__}.findings:section",
)
