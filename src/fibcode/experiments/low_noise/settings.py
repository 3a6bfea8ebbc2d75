"""The settings of the experiment `low_noise`."""

from typing import Annotated

from pydantic import AfterValidator, Field

from fibcode.errors import InputError
from fibcode.study.schema import Count, PowerOfTwo, Rate, Section, Several, Whole

ENUMERATED = 8
"""The size at which every error is tried."""

MAX_CHAIN_BITS = 2**24
"""All chains together hold at most this many bits. Their snapshots take 32 bytes for each."""


def _falling(rates: list[float]) -> list[float]:
    return sorted(set(rates), reverse=True)


Rates = Annotated[Several[Rate], AfterValidator(_falling)]


class SearchSpec(Section):
    p: Rate = 0.001
    """The error rate that the decoder is tuned to."""
    decodes: dict[Annotated[PowerOfTwo, Field(gt=ENUMERATED)], Count] = Field(default={16: 50_000})
    """For each size from 16, about how many errors to try. L = 8 is always done exhaustively."""


class Ladder(Section):
    p: Rates
    """The rungs. The highest is sampled directly, so over one shot in a thousand should fail."""
    chains: Annotated[Whole, Field(ge=2)] = 64
    """Markov chains in one run."""
    moves: Count = 100
    """Moves of each chain at each rung."""
    repeats: Annotated[Whole, Field(ge=2, le=10_000)] = 8
    """Independent runs. Their spread gives the intervals."""


def _within_memory(ladders: dict[int, Ladder]) -> dict[int, Ladder]:
    for size, ladder in ladders.items():
        if ladder.chains > (most := MAX_CHAIN_BITS // (size * size // 2)):
            raise InputError(f"L = {size} allows at most {most} chains; add repeats instead")
    return ladders


class PlantedSpec(Section):
    p: Rates = Field(default=[0.1, 0.01, 0.001])
    """The error rates of the noise around a planted pattern."""
    shots: Count = 100
    """Shots for each pattern, size and error rate."""


class Settings(Section):
    search: SearchSpec = SearchSpec()
    """The search for the lightest errors that defeat the probe decoder."""
    splitting: Annotated[
        dict[PowerOfTwo, Ladder], Field(min_length=1), AfterValidator(_within_memory)
    ] = Field(default={ENUMERATED: Ladder(p=[0.1, 0.05, 0.02, 0.01])})
    """For each size, the ladder of error rates down which to estimate the failure rate."""
    planted: PlantedSpec = PlantedSpec()
    """Floors under the failure rate, from each searched size's witness and diagonal."""

    @property
    def enumerated_rates(self) -> list[float]:
        """The search's rate, and the rungs at which splitting can be checked exactly."""
        ladder = self.splitting.get(ENUMERATED)
        return _falling([self.search.p, *(ladder.p if ladder else [])])
