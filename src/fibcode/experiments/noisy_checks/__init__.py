"""How much noise do the Fibonacci checks tolerate when their readings are noisy too?"""

from pydantic import Field

from fibcode.study.experiment import Experiment, Figure, SweepSettings, Table, crossings
from fibcode.study.schema import Count, Rate, Section, Whole


class PublishedRate(Section):
    height: Whole
    p: Rate
    rate: float
    failures: Count = 100
    """About how many failures it rests on."""


class Settings(SweepSettings):
    ldpc_cat: list[PublishedRate] = Field(default_factory=list)
    """Published failure rates, to set beside our points of the code `polynomial`."""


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
        Figure(
            "noisy_thresholds",
            f"{__name__}.results:threshold_panels",
            "The Fibonacci code with noisy readings. (a) Each round flips each bit and each "
            "reading with probability `p`. (b) It also flips each row and each column with that "
            "probability. Error bars are 95% Clopper-Pearson intervals, and a line marks where the "
            "two largest sizes cross.",
            reads=["curves", "crossings"],
            title="Noisy readings",
        ),
        Figure(
            "ldpc_cat",
            f"{__name__}.results:cat_panel",
            "The Fibonacci check on a cylinder, read for as many rounds as its distance. (a) Our "
            "decoder's block failure rates, with 95% Clopper-Pearson intervals. The line of the "
            "same colour joins those of Ruiz and others under BP+OSD (arXiv:2401.09541, "
            "Fig. S2a). (b) The ratio, with 95% intervals that include the noise of both.",
            reads=["ldpc_cat"],
            title="LDPC-cat codes",
        ),
    ],
    section=f"{__name__}.results:section",
    evidence=["curves", "crossings", "ldpc_cat"],
)
