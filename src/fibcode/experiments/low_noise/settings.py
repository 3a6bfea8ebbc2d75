"""The settings of the experiment `low_noise`."""

from typing import Annotated

from pydantic import AfterValidator, Field

from fibcode.study.schema import BudgetSpec, Count, PowerOfTwo, Rate, Section, Several

ENUMERATED = 8
"""The size at which every error is tried."""


def _falling(rates: list[float]) -> list[float]:
    return sorted(set(rates), reverse=True)


Rates = Annotated[Several[Rate], AfterValidator(_falling)]


class SearchSpec(Section):
    p: Rate = 0.001
    """The error rate that the decoder is tuned to."""
    decodes: dict[Annotated[PowerOfTwo, Field(gt=ENUMERATED)], Count] = Field(default={16: 50_000})
    """For each size from 16, about how many errors to try. L = 8 is always done exhaustively."""


class Rare(Section):
    p: Rates
    """The error rates."""
    budget: BudgetSpec = BudgetSpec(precision=0.2)
    """How well to estimate each failure rate."""


class PlantedSpec(Section):
    p: Rates = Field(default=[0.1, 0.01, 0.001])
    """The error rates of the noise around a planted pattern."""
    shots: Count = 100
    """Shots for each pattern, size and error rate."""


class Settings(Section):
    search: SearchSpec = SearchSpec()
    """The search for the lightest errors that defeat the probe decoder."""
    splitting: Annotated[dict[PowerOfTwo, Rare], Field(min_length=1)] = Field(
        default={ENUMERATED: Rare(p=[0.02, 0.01, 0.001])}
    )
    """For each size, the error rates at which to estimate the failure rate."""
    planted: PlantedSpec = PlantedSpec()
    """Floors under the failure rate, from each searched size's witness and diagonal."""

    @property
    def enumerated_rates(self) -> list[float]:
        """The search's rate, and those at which splitting can be checked exactly."""
        rare = self.splitting.get(ENUMERATED)
        return _falling([self.search.p, *(rare.p if rare else [])])
