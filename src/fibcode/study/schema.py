"""The schema of a study."""

from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

T = TypeVar("T")
MAX_POINTS = 100_000


def _whole(value: Any) -> Any:
    """Lets 1e7 and 10_000 be whole numbers, however YAML has read them."""
    if isinstance(value, bool):
        raise ValueError("must be a whole number")
    if isinstance(value, str) and not value.strip().isdigit():
        return float(value)
    return value


def _name(value: Any) -> Any:
    """Our own names ignore case. Import paths do not."""
    return value.strip().lower() if isinstance(value, str) and ":" not in value else value


Whole = Annotated[int, BeforeValidator(_whole)]
Count = Annotated[Whole, Field(ge=1, le=10**15)]
Rate = Annotated[float, Field(gt=0, lt=0.5, allow_inf_nan=False)]
Name = Annotated[str, BeforeValidator(_name)]
Several = Annotated[
    list[T],
    BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
    Field(min_length=1),
]


class Section(BaseModel):
    """A mapping whose keys are all known. Each key's docstring is its description."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)


class BudgetSpec(Section):
    max_shots: Count
    """Stop at this many shots, however few have failed."""
    failures: Count | None = None
    """Stop sooner, at this many failures."""
    min_shots: Annotated[Whole, Field(ge=0)] = 0
    """But not before this many shots."""

    @model_validator(mode="after")
    def _in_order(self) -> "BudgetSpec":
        if self.min_shots > self.max_shots:
            raise ValueError("min_shots is above max_shots; lower it, or raise max_shots")
        return self


class Choice(BaseModel):
    """A name alone, or a mapping of `name` and that class's keyword options."""

    model_config = ConfigDict(extra="allow", frozen=True, use_attribute_docstrings=True)

    name: Name
    """A registered name, or the import path `module:object` of your own."""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"name": value} if isinstance(value, str) else value

    @property
    def options(self) -> dict[str, Any]:
        return dict(self.model_extra or {})


class DecoderChoice(Choice):
    name: Name = "probe"
    """A registered name, or the import path `module:object` of your own."""


class Sweep(Section):
    """Every combination of its codes, noise models, sizes, error rates and decoders."""

    sizes: Several[Whole]
    """The linear sizes, L."""
    p: Several[Rate]
    """The error rates."""
    noise: Several[Name] = ["iid"]
    """iid, spanning, or the import path of your own."""
    code: Several[Choice] = [Choice(name="fibonacci")]
    """The codes."""
    decoder: Several[DecoderChoice] | None = None
    """The decoders, in place of the study's."""
    budget: BudgetSpec | None = None
    """How long to sample each point, in place of the study's budget."""


Sweeps = dict[Annotated[str, Field(pattern=r"^\w[\w .-]{0,63}$")], Sweep]


class FitSpec(Section):
    sizes: Several[Whole] | None = None
    """The sizes in the fits that are compared with the paper. Default: all up to 64."""
    lowest: Annotated[Whole, Field(ge=2, le=1000)] = 5
    """How many of each size's lowest error rates enter Appendix B's fit."""
    min_failures: Count = 25
    """A point with fewer failures stays out of that fit."""
    half_width: Rate = 0.01
    """Eq. 11 is fitted to the error rates this close to the crossing."""
    resamples: Annotated[Whole, Field(ge=10, le=100_000)] = 1000
    """Bootstrap resamples for each interval."""
