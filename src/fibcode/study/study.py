"""A whole study, and the points that it asks for."""

from inspect import Parameter, signature
from itertools import product
from math import prod
from typing import Annotated, Any, NamedTuple

from pydantic import Field, model_validator

from fibcode.decoders import DECODERS
from fibcode.errors import InputError
from fibcode.registry import is_own, lookup
from fibcode.sampling.point import Budget, Point
from fibcode.study.beyond import BeyondSpec
from fibcode.study.comparison import ComparisonSpec
from fibcode.study.schema import (
    MAX_POINTS,
    BudgetSpec,
    DecoderChoice,
    FitSpec,
    Folder,
    Section,
    Seed,
    Sweep,
    Sweeps,
)

REPLICATION = "replication"
PARTS = ("comparison", "beyond")
"""The optional parts of a study. Each is a key, a target, and a folder of the results."""


class Task(NamedTuple):
    """A point, with all that a study asks of it."""

    point: Point
    budgets: tuple[Budget, ...]
    sweeps: tuple[str, ...]


class Study(Section):
    """What to simulate, fit and draw."""

    name: str
    """What the study is called. Default: the name of its file."""
    results: Folder
    """The folder for the results. Default: results/<name>."""
    seed: Seed = 0
    """The root of all random numbers."""
    decoder: DecoderChoice = DecoderChoice()
    """The decoder that is fitted and plotted, with its options."""
    budget: BudgetSpec = BudgetSpec(max_shots=10_000)
    """How long to sample a point, unless its sweep says."""
    sweeps: Annotated[Sweeps, Field(min_length=1)]
    """The points to simulate, as named grids. A point in several is simulated once."""
    fits: FitSpec = FitSpec()
    """The fit windows."""
    comparison: ComparisonSpec | None = None
    """What the target `comparison` measures: a mapping, or the path of a file that holds it."""
    beyond: BeyondSpec | None = None
    """What the target `beyond` measures: a mapping, or the path of a file that holds it."""

    @model_validator(mode="after")
    def _within_limit(self) -> "Study":
        points = sum(
            prod(map(len, self._axes(sweep)))
            for part in self.parts
            for sweep in self.sweeps_of(part).values()
        )
        if points > MAX_POINTS:
            raise InputError(f"{points:,} points are above the limit of {MAX_POINTS:,}; split it")
        return self

    @property
    def parts(self) -> list[str]:
        return [REPLICATION, *(part for part in PARTS if getattr(self, part))]

    def lacks(self, part: str) -> str:
        """What to tell someone who asks for a part that the study does not have."""
        return (
            f"the study {self.name!r} has no part `{part}`;"
            f" add that key, as in config/quick.yaml (see docs/{part}.md)"
        )

    def sweeps_of(self, part: str) -> dict[str, Sweep]:
        return self.sweeps if part == REPLICATION else getattr(self, part).sweeps

    def points_of(self, sweep: Sweep) -> list[Point]:
        return [
            Point(size, p, noise, self.seed, code.name, code.options, decoder.name, options)
            for code, decoder in product(*self._axes(sweep)[:2])
            for options in [changed_options(decoder)]
            for noise, size, p in product(*self._axes(sweep)[2:])
        ]

    def tasks(self, *parts: str) -> dict[str, Task]:
        """The points of some parts, or of all, by label."""
        tasks: dict[str, Task] = {}
        for part in parts or self.parts:
            for name, sweep in self.sweeps_of(part).items():
                budget = Budget(**(sweep.budget or self.budget).model_dump())
                for point in self.points_of(sweep):
                    _, budgets, sweeps = tasks.get(point.label, (point, (), ()))
                    tasks[point.label] = Task(point, _with(budgets, budget), _with(sweeps, name))
        return tasks

    def baseline(self) -> dict[str, Any]:
        """What marks the points that are fitted and plotted, among all of the replication's."""
        options = changed_options(self.decoder)
        return {"code": "fibonacci", "decoder": self.decoder.name, "options": options}

    def resolved(self) -> dict[str, Any]:
        """Every key with its value, but for where the results are: that folder may be moved."""
        return self.model_dump(mode="json", exclude={"results"})

    def _axes(self, sweep: Sweep) -> list[list[Any]]:
        return [sweep.code, sweep.decoder or [self.decoder], sweep.noise, sweep.sizes, sweep.p]


def changed_options(decoder: DecoderChoice) -> dict[str, Any]:
    """The options that differ from their defaults: spelling a default out makes no new point."""
    if not decoder.options:
        return {}
    keywords = signature(lookup("decoder", decoder.name, DECODERS)).parameters
    options = {
        option: _spelt_as(keywords[option], value, fold_case=not is_own(decoder.name))
        if option in keywords
        else value
        for option, value in decoder.options.items()
    }
    return {
        option: value
        for option, value in options.items()
        if option not in keywords or value != keywords[option].default
    }


def _spelt_as(keyword: Parameter, value: Any, *, fold_case: bool) -> Any:
    """One spelling of each value, and so one point: 1e2 is 100, and STALL is stall."""
    kind = type(keyword.default)
    if kind in (int, float) and type(value) in (int, float) and kind(value) == value:
        return kind(value)
    if fold_case and isinstance(value, str):
        word = value.lower()
        if (kind is str and keyword.default.islower()) or repr(word) in str(keyword.annotation):
            return word
    return value


def _with(items: tuple[Any, ...], item: Any) -> tuple[Any, ...]:
    return items if item in items else (*items, item)
