"""Does a quantum memory survive spanning errors when its circuit is noisy too?"""

from typing import Annotated, Any

from pydantic import Field

from fibcode.experiments.captions import captioned
from fibcode.sampling.point import Point
from fibcode.sampling.spelling import noise_key, stored
from fibcode.study.experiment import Experiment, Setup, SweepSettings, Table, crossings
from fibcode.study.schema import Rate, Section, Whole


class Orders(Section):
    """The search of the orders of the cubic code's gates."""

    size: Annotated[Whole, Field(ge=2, le=6)] = 4
    """The linear size, L."""
    tries: Annotated[Whole, Field(ge=1, le=10**5)] = 300
    """Random information sets for each order and basis."""
    first: Annotated[Whole, Field(ge=1)] | None = None
    """Try only so many of the orders. Default: all."""


class Example(Section):
    """The shot in the picture: scrambled lines in the cubic code's circuit."""

    size: Annotated[Whole, Field(ge=2, le=16)] = 12
    """The linear size, L, and the number of rounds."""
    p: Rate = 0.002
    """The circuit's error rate."""
    lines: Rate = 0.01
    """The chance that a line is scrambled before a round."""


class Settings(SweepSettings):
    orders: Orders = Orders()
    """The search of the orders of the gates."""
    example: Example = Example()
    """The shot that the first figure shows."""
    weighed_shots: Annotated[Whole, Field(ge=10, le=10**5)] = 200
    """The most shots of a point that are decoded again, to weigh its wrong corrections."""
    second_look: list[str] = Field(default_factory=list)
    """The sweeps whose shots or rates were added after a first look. The article names them."""


def _seed(setup: Setup) -> dict[str, Any]:
    return {"seed": setup.study.seed}


def _example(setup: Setup) -> Point:
    size, p, lines = setup.settings.example.model_dump().values()
    options = stored(noise_key("circuit", "cubic"), {"lines": lines, "strike": "scrambled"})
    given = {"code": "cubic", "decoder": "belief", "rounds": size, "noise_options": options}
    return Point(size, p, "circuit", setup.study.seed, **given)


def _ours(setup: Setup) -> list[Point]:
    points = (task.point for task in setup.study.tasks("quantum").values())
    return [point for point in points if point.decoder == "belief"]


_CURVES = {"curves": "curves", "crossings": "crossings", "systems": "quantum_systems"}


_figure = captioned(__file__)

EXPERIMENT = Experiment(
    "quantum",
    "A quantum memory under spanning errors",
    settings=Settings,
    tables=[
        crossings(),
        Table(
            "quantum_systems",
            f"{__name__}.tables:systems",
            ["counts"],
            lambda setup: {"second_look": setup.settings.second_look},
        ),
        Table(
            "quantum_orders",
            f"{__name__}.orders:search",
            settings=lambda setup: _seed(setup) | setup.settings.orders.model_dump(),
            costly=True,
        ),
        Table(
            "quantum_causes",
            f"{__name__}.causes:weigh_failures",
            ["counts"],
            lambda setup: _seed(setup) | {"most_shots": setup.settings.weighed_shots},
            decodes=_ours,
            costly=True,
        ),
        Table(
            "quantum_example",
            f"{__name__}.example:decoded_shot",
            settings=lambda setup: {"point": _example(setup).as_dict()},
            decodes=lambda setup: [_example(setup)],
            costly=True,
        ),
    ],
    figures=[
        _figure("quantum_method", "example:method", {"example": "quantum_example"}),
        _figure("quantum_thresholds", "figures:thresholds", _CURVES),
        _figure("quantum_strikes", "figures:strikes", _CURVES),
        _figure("quantum_tilted", "figures:tilted", _CURVES),
        _figure("quantum_control", "figures:control", _CURVES),
        _figure("quantum_effort", "figures:effort", _CURVES),
        _figure("quantum_circuit_effort", "figures:circuit_effort", _CURVES),
        _figure("quantum_causes", "figures:causes", {"causes": "quantum_causes"}),
        _figure("quantum_other_codes", "figures:other_codes", _CURVES),
    ],
    section=f"{__name__}.section:section",
    evidence=_CURVES | {"orders": "quantum_orders", "causes": "quantum_causes"},
    by_default=True,
    own_page=True,
    page_title="A fault-tolerant quantum memory that survives spanning errors",
)
