"""How much noise do the Fibonacci checks tolerate when their readings are noisy too?"""

from pydantic import Field

from fibcode.experiments.captions import captioned
from fibcode.study.experiment import Experiment, SweepSettings, Table, crossings
from fibcode.study.schema import Count, Rate, Section, Whole


class PublishedRate(Section):
    height: Whole
    """That of the lattice."""
    p: Rate
    """The error rate."""
    rate: float
    """The published failure rate."""
    failures: Count = 100
    """About how many failures it rests on."""


class Settings(SweepSettings):
    ldpc_cat: list[PublishedRate] = Field(default_factory=list)
    """Published failure rates, to set beside our points of the code `polynomial`."""


_figure = captioned(__file__)

EXPERIMENT = Experiment(
    "noisy_checks",
    "Noisy checks",
    settings=Settings,
    aside=True,
    tables=[
        crossings(),
        Table(
            "ldpc_cat",
            f"{__name__}.results:beside_published",
            ["curves"],
            lambda setup: {"published": [one.model_dump() for one in setup.settings.ldpc_cat]},
        ),
    ],
    figures=[
        _figure("noisy_thresholds", "results:threshold_panels", ["curves", "crossings"]),
        _figure("ldpc_cat", "results:cat_panel", ["ldpc_cat"]),
    ],
    section=f"{__name__}.results:section",
    evidence=["curves", "crossings", "ldpc_cat"],
)
