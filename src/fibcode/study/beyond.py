"""The schema of a study's part `beyond`."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from fibcode.errors import InputError
from fibcode.sampling.fingerprint import fingerprint
from fibcode.sampling.point import Point
from fibcode.study.schema import Count, Rate, Section, Several, Sweeps, Whole

ENUMERATED = 8
"""The size at which every error is tried."""

LARGEST = {"probe": 256, "multiscale": 256, "maximum-likelihood": 16, "bp-osd": 64}
"""The decoders that can be tried on lines, with the largest size for each."""

MAX_CHAIN_BITS = 2**24
"""All chains together hold at most this many bits. Their snapshots take 32 bytes for each."""


def behaviour(size: int, decoder: str = "probe") -> str:
    """The fingerprint of a decoder with its default options."""
    return fingerprint(Point(size, 0.1, decoder=decoder))


def _power_of_two(size: int) -> int:
    if size & (size - 1):
        raise InputError(f"L must be a power of two, not {size}")
    return size


def _falling(rates: list[float]) -> list[float]:
    return sorted(set(rates), reverse=True)


def _slope(slope: str) -> str:
    if slope.lstrip("-") == "0/0":
        raise InputError("a line needs a direction, and 0/0 is none")
    return slope


def _supported(sizes: dict[str, list[int]]) -> dict[str, list[int]]:
    for decoder, each in sizes.items():
        if max(each) > LARGEST[decoder]:
            raise InputError(f"{decoder} goes only up to L = {LARGEST[decoder]}")
    return {decoder: sorted(set(each)) for decoder, each in sizes.items()}


Size = Annotated[Whole, Field(ge=ENUMERATED, le=256), AfterValidator(_power_of_two)]
Rates = Annotated[Several[Rate], AfterValidator(_falling)]
Slope = Annotated[
    str, Field(pattern=r"^-?\d{1,2}(/\d{1,2})?$"), BeforeValidator(str), AfterValidator(_slope)
]
LineDecoder = Literal["probe", "multiscale", "maximum-likelihood", "bp-osd"]


class SearchSpec(Section):
    p: Rate = 0.001
    """The error rate that the decoder is tuned to."""
    decodes: dict[Annotated[Size, Field(gt=ENUMERATED)], Count] = Field(default={16: 50_000})
    """For each size from 16, about how many errors to try. L = 8 is always done exhaustively."""


class LinesSpec(Section):
    sizes: Annotated[
        dict[LineDecoder, Several[Size]], Field(min_length=1), AfterValidator(_supported)
    ] = Field(default={"probe": [16], "multiscale": [16]})
    """The sizes at which to try each decoder."""
    p: Rate = 0.1
    """The error rate that the decoders are tuned to."""
    slopes: Several[Slope] = Field(default=["0", "1/4", "1/2", "1", "3/2", "2", "4", "1/0"])
    """Rise over run: 0 is a row, and 1/0 a column."""
    thicknesses: Several[Annotated[Whole, Field(ge=1, le=256)]] = Field(default=[1, 2, 3, 4])
    """How many copies of a line lie side by side."""
    positions: Count = 4
    """At how many random positions to try each line."""
    shape_positions: Count = 128
    """The same for single rows, columns, crosses and diagonals. None has more than L²/2."""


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


class BeyondSpec(Section):
    sweeps: Sweeps = Field(default_factory=dict)
    """The points to simulate, as named grids: the decoders to compare."""
    search: SearchSpec = SearchSpec()
    """The search for the lightest errors that defeat the probe decoder."""
    lines: LinesSpec = LinesSpec()
    """The map of the straight lines that each decoder corrects."""
    splitting: Annotated[
        dict[Size, Ladder], Field(min_length=1), AfterValidator(_within_memory)
    ] = Field(default={ENUMERATED: Ladder(p=[0.1, 0.05, 0.02, 0.01])})
    """For each size, the ladder of error rates down which to estimate the failure rate."""
    planted: PlantedSpec = PlantedSpec()
    """Floors under the failure rate, from each searched size's witness and diagonal."""

    @property
    def witness_sizes(self) -> list[int]:
        return [ENUMERATED, *sorted(self.search.decodes)]

    @property
    def enumerated_rates(self) -> list[float]:
        """The search's rate, and the rungs at which splitting can be checked exactly."""
        ladder = self.splitting.get(ENUMERATED)
        return _falling([self.search.p, *(ladder.p if ladder else [])])
