"""How far do the paper's headline results depend on how its text is read?"""

from typing import Annotated, Any

from pydantic import Field

from fibcode.experiments.replication import baseline, fit_settings
from fibcode.sampling.point import Point
from fibcode.study.experiment import Experiment, Figure, Setup, Table
from fibcode.study.schema import PairedSweeps, Section, variants_of


class Settings(Section):
    sweeps: Annotated[PairedSweeps, variants_of("probe")] = Field(default_factory=dict)
    """The points of the other readings. Each set of the probe decoder's options is one reading."""


def _reference(setup: Setup) -> dict[str, Any]:
    return {"reference": baseline(setup)["options"]}


def _points(setup: Setup) -> list[Point]:
    return [task.point for task in setup.study.tasks("readings").values()]


EXPERIMENT = Experiment(
    "readings",
    "The readings of the paper",
    settings=Settings,
    tables=[
        Table("points", f"{__name__}.tables:points", ["counts"], _reference),
        Table("facts", f"{__name__}.tables:facts", ["points"], decodes=_points),
        Table(
            "fits",
            f"{__name__}.tables:fit",
            {
                "points": "points",
                "replication": "replication.counts",
                "replicated": "replication.fits",
            },
            lambda setup: fit_settings(setup) | _reference(setup),
            makes=["fits.csv", "headlines.csv"],
        ),
    ],
    figures=[
        Figure(
            "readings",
            f"{__name__}.figure:readings",
            "The two thresholds and the two exponents under each reading of the paper. Bars are "
            "95% intervals under that reading, with the spread between methods and windows. The "
            "other readings have fewer shots than the baseline, so the window of their exponents "
            "may start one error rate higher. Shaded rows are of the smallest sizes alone: compare "
            "those with each other, and not with the paper.",
            reads=["headlines", "replication.published"],
            title="Every headline, under every reading",
        )
    ],
    section=f"{__name__}.section:section",
    evidence=["points", "facts", "headlines"],
    by_default=True,
)
