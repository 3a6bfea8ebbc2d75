"""How far do the paper's headline results depend on how its text is read?"""

from typing import Annotated, Any

from pydantic import Field

from fibcode.experiments.captions import captioned
from fibcode.experiments.replication import baseline, fit_settings
from fibcode.sampling.point import Point
from fibcode.study.experiment import Experiment, Setup, Table
from fibcode.study.schema import PairedSweeps, Section, variants_of


class Settings(Section):
    sweeps: Annotated[PairedSweeps, variants_of("probe")] = Field(default_factory=dict)
    """The points of the other readings. Each set of the probe decoder's options is one reading."""


def _reference(setup: Setup) -> dict[str, Any]:
    return {"reference": baseline(setup)["options"]}


def _points(setup: Setup) -> list[Point]:
    return [task.point for task in setup.study.tasks("readings").values()]


_figure = captioned(__file__)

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
    figures=[_figure("readings", "figure:readings", ["headlines", "replication.published"])],
    section=f"{__name__}.section:section",
    evidence=["points", "facts", "headlines"],
    by_default=True,
)
