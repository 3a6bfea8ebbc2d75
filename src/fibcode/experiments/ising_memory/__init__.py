"""Does Toom's rule keep the Ising model's bit when its checks are unreliable (Appendix C)?"""

from typing import Annotated

from pydantic import Field

from fibcode.experiments.captions import captioned
from fibcode.study.experiment import Experiment, crossings
from fibcode.study.schema import Count, Rate, Section, Several, Sweep, Whole


class Settings(Section):
    sizes: Several[Annotated[Whole, Field(ge=2, le=256)]] = Field(default=[8, 16])
    """The linear sizes, L."""
    p: Several[Rate] = Field(default=[0.03, 0.05])
    """The chance that a bit flips in a round, and that a reading is wrong."""
    rounds: Count = 100
    """How long the bit must be kept."""
    broken: Several[Rate] = Field(default=[0.005, 0.05], max_length=3)
    """The shares of the checks that are broken for good. None is always tried too."""
    shots: Annotated[Whole, Field(ge=1, le=10**6)] = 200
    """At each point."""


def _sweeps(settings: Settings) -> dict[str, Sweep]:
    shares = [0.0, *sorted(set(settings.broken))]
    noise = [{"name": "toom-memory", "steps": settings.rounds, "broken": x} for x in shares]
    grid = {"sizes": settings.sizes, "p": settings.p, "budget": {"max_shots": settings.shots}}
    system = {"code": "ising", "noise": noise, "decoder": "majority"}
    return {"memory": Sweep.model_validate(grid | system)}


_figure = captioned(__file__)

EXPERIMENT = Experiment(
    "ising_memory",
    "The Ising model with unreliable checks",
    settings=Settings,
    aside=True,
    tables=[crossings()],
    figures=[_figure("ising_memory", "results:failure_panels", ["curves", "crossings"])],
    claims=f"{__name__}.results:CLAIMS",
    section=f"{__name__}.results:section",
    evidence=["curves", "crossings"],
    more_sweeps=_sweeps,
)
