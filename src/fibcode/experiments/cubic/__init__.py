"""Can spanning errors be corrected on a quantum fractal code?"""

from typing import Annotated

from pydantic import Field

from fibcode.experiments.captions import captioned
from fibcode.noise.shapes import SHAPES
from fibcode.sampling.point import Point
from fibcode.study.experiment import Experiment, SweepSettings, Table, crossings
from fibcode.study.schema import Rate, Section, Several, Sweep, Whole


class Shapes(Section):
    """Lines that the decoder does not model, on top of bit flips."""

    sizes: Several[Annotated[Whole, Field(ge=4, le=64)]] = Field(default=[8])
    """The linear sizes, L."""
    p: Rate = 0.03
    """The rate of the bit flips, and the rate of lines that the decoder assumes."""
    counts: Several[Annotated[Whole, Field(ge=1, le=1000)]] = Field(default=[1, 4])
    """How many of a shape are added to a shot."""
    shots: Annotated[Whole, Field(ge=1, le=10**4)] = 32
    """For each size, shape and count."""


class Settings(SweepSettings):
    shapes: Shapes = Shapes()
    """The trials of other shapes."""


def _shape_sweeps(settings: Settings) -> dict[str, Sweep]:
    shapes = settings.shapes
    noise = [{"name": "shapes", "shape": x, "count": n} for x in SHAPES for n in shapes.counts]
    grid = {"sizes": shapes.sizes, "p": shapes.p, "budget": {"max_shots": shapes.shots}}
    system = {"code": "cubic", "noise": noise, "decoder": "belief"}
    return {"shapes": Sweep.model_validate(grid | system)}


_figure = captioned(__file__)

EXPERIMENT = Experiment(
    "cubic",
    "Spanning errors on a quantum code",
    settings=Settings,
    aside=True,
    tables=[
        crossings(odd_apart=True),
        Table("shapes", f"{__name__}.results:shape_table", ["counts"]),
        Table(
            "example",
            f"{__name__}.example:decoded_example",
            settings=lambda setup: {"seed": setup.study.seed},
            decodes=lambda setup: [Point(12, 0.01, "spanning", code="cubic", decoder="belief")],
        ),
    ],
    figures=[
        _figure("cubic_method", "example:method", ["example"]),
        _figure("cubic_thresholds", "results:threshold_panels", ["curves", "crossings"]),
        _figure("cubic_shapes", "results:shape_panels", ["shapes"]),
    ],
    claims=f"{__name__}.results:CLAIMS",
    section=f"{__name__}.section:section",
    evidence=["curves", "crossings", "shapes", "replication.published"],
    prominence=3,
    more_sweeps=_shape_sweeps,
)
