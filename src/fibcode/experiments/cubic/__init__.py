"""Can spanning errors be corrected on a quantum fractal code?"""

from typing import Annotated

from pydantic import Field

from fibcode.noise.shapes import SHAPES
from fibcode.sampling.point import Point
from fibcode.study.experiment import Experiment, Figure, SweepSettings, Table, crossings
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
        Figure(
            "cubic_method",
            f"{__name__}.example:method",
            "(a) The flipped lines of one shot; its scattered bit flips are not drawn. (b-d) The "
            "lines along one axis leave the same defects in every layer, which are their shadow "
            "(boxes). A line of qubit 0 lights two pixels. One of qubit 1 lights four, two on "
            "each colour of the chequerboard. So the pixels of one colour pair up, and the "
            "strokes are the matching that the decoder found from the syndrome alone.",
            reads=["example"],
            title="Lines and their shadows",
        ),
        Figure(
            "cubic_thresholds",
            f"{__name__}.results:threshold_panels",
            "Failure rates of the cubic code. Under bit flips the decoder has the most effort that "
            "it was given. For odd L the code has few logical qubits. Spanning noise flips each "
            "straight line too, at the same rate. The controls are L toric codes, tilted or along "
            "the axes, which have as many qubits. BP+OSD meets the same errors as belief "
            "propagation, or the first of them. Error bars are 95% Clopper-Pearson intervals, and "
            "a hollow triangle that points down is an upper limit. A line marks where the two "
            "largest sizes cross.",
            reads=["curves", "crossings"],
            title="Thresholds of the cubic code",
        ),
        Figure(
            "cubic_shapes",
            f"{__name__}.results:shape_panels",
            "Spanning errors that the decoder does not model, added to bit flips. Straight lines, "
            "which it does model, are there to compare. A crooked path takes a random sideways "
            "step in each layer. In a tube, two sites square, and in a sheet, each qubit flips "
            "with probability one half. Error bars are 95% Clopper-Pearson intervals.",
            reads=["shapes"],
            title="Other shapes of spanning error",
        ),
    ],
    claims=f"{__name__}.results:CLAIMS",
    section=f"{__name__}.section:section",
    evidence=["curves", "crossings", "shapes", "replication.published"],
    prominence=3,
    more_sweeps=_shape_sweeps,
)
