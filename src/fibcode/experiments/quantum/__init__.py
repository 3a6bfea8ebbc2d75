"""Does a quantum memory survive spanning errors when its circuit is noisy too?"""

from typing import Annotated, Any

from pydantic import Field

from fibcode.sampling.point import Point
from fibcode.sampling.spelling import noise_key, stored
from fibcode.study.experiment import Experiment, Figure, Setup, SweepSettings, Table, crossings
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


def _figure(name: str, title: str, caption: str, own_table: bool = False) -> Figure:
    reads = {name: f"quantum_{name}"} if own_table else _CURVES
    return Figure(f"quantum_{name}", f"{__name__}.figures:{name}", caption, reads, title=title)


_BARS = "Error bars are 95% Clopper-Pearson intervals."
_MOST = (
    "In a panel, all sizes have the most effort that the largest was given. A line marks where the "
    f"two largest cross, and a band its 95% interval. {_BARS}"
)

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
        Figure(
            "quantum_method",
            f"{__name__}.example:method",
            "(a-c) The middle round of one shot. (a) The qubits on the lines that were scrambled "
            "just before it. (b) Its Z detectors that fired, from those strikes and from the "
            "circuit's own faults. Detectors are all that the decoder sees. (c) The data qubits "
            "that the decoder flips there. Most lie on the struck lines, though it was never told "
            "of them. (d) The flips that it puts on each line, over all the rounds.",
            {"example": "quantum_example"},
            title="One shot of the memory",
        ),
        _figure("thresholds", "Thresholds of the cubic code", f"With no strikes. {_MOST}"),
        _figure(
            "strikes",
            "The cubic code under strikes",
            f"The rate is that for each line and round. {_MOST}",
        ),
        _figure(
            "tilted",
            "Against a tilted stack of toric codes",
            "Both codes have as many qubits, and the same circuit noise, strikes and decoder. "
            "An upper limit with a dotted tail is the stack's. "
            f"{_BARS}",
        ),
        _figure(
            "control",
            "Against a stack that lies along the axes",
            "The stack is decoded by correlated matching. Thin lines are the least failure rate of "
            f"any decoder on it. {_BARS}",
        ),
        _figure(
            "effort",
            "Crossings against effort",
            "Where the curves of two sizes cross, with 95% intervals, against the CPU time of a "
            "shot of the larger size there. A number is the most legs that our decoder may take.",
        ),
        _figure(
            "circuit_effort",
            "The circuit at each effort",
            f"Circuit noise with no strikes, at the two largest sizes. {_BARS}",
        ),
        _figure(
            "causes",
            "Why shots fail",
            "For each curve of our decoder on the cubic code, the point at which nearest to three "
            "shots in ten fail. Only a correction that is at least as likely as the true error "
            "points to the code's own limit. Likelihoods are exact without strikes or a circuit, "
            "and otherwise estimates. The numbers are the failures counted; the table "
            "`quantum_causes.csv` has the intervals.",
            own_table=True,
        ),
        _figure("other_codes", "Another fractal code", _MOST),
    ],
    section=f"{__name__}.section:section",
    evidence=_CURVES | {"orders": "quantum_orders", "causes": "quantum_causes"},
    by_default=True,
    own_page=True,
    page_title="A fault-tolerant quantum memory that survives spanning errors",
)
