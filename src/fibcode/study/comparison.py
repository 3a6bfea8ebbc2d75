"""The schema of a study's part `comparison`."""

from math import prod
from typing import Annotated, Any, ClassVar

from pydantic import Field, model_validator

from fibcode.errors import InputError
from fibcode.study.schema import MAX_POINTS, Section, Sweep

# A sweep's name is part of a file's.
Topic = dict[Annotated[str, Field(pattern=r"^[a-z0-9_]{1,64}$")], Sweep]


class ComparisonSpec(Section):
    """Sweeps, by topic. The decoders of a sweep are compared with its first, on the same errors."""

    sweeps: ClassVar[dict[str, Sweep]] = {}
    """No point gets a job of its own: each job decodes a whole sweep, with all its decoders."""

    codes: Topic = Field(default_factory=dict)
    """The failure curves of each code. A sweep's decoder defaults to its code's own."""
    duplication: Topic = Field(default_factory=dict)
    """The decoder `duplication`: its default `triangle` first, and then others."""
    union_find: Topic = Field(default_factory=dict)
    """Failure curves of the probe decoder: an exact engine first, and then union-find."""
    speed: Topic = Field(default_factory=dict)
    """The points at which the probe decoder's engines are timed."""
    sensitivity: Topic = Field(default_factory=dict)
    """The probe decoder with its defaults first, and then with each open choice changed."""

    @model_validator(mode="after")
    def _to_the_point(self) -> "ComparisonSpec":
        points = 0
        for topic, sweeps in self:
            due = "duplication" if topic == "duplication" else "probe"
            for name, sweep in sweeps.items():
                if topic != "codes" and {one.name for one in sweep.decoder or ()} != {due}:
                    raise InputError(f"{topic}.{name}.decoder must list variants of {due!r} only")
                axes: list[Any] = [sweep.code, sweep.sizes, sweep.noise, sweep.p, sweep.decoder]
                points += prod(map(len, filter(None, axes)))
        if points > MAX_POINTS:
            raise InputError(f"{points:,} points are above the limit of {MAX_POINTS:,}; split it")
        return self
