"""A point of a study, how long to sample it, and what is counted."""

import hashlib
import json
import re
from dataclasses import asdict, dataclass, field, replace
from decimal import Decimal
from math import sqrt
from typing import Any

from fibcode.decoders import DECODERS
from fibcode.sampling.spelling import current, decoder_key, noise_key

STIM = "stim"
"""The code of a point that is a file of Stim's, and its noise unless a model adds that. Its code's
option `file` names the file."""

TRUSTED_SECONDS = 5
"""Counts that took less CPU time than this are no good measure of a decoder's speed."""

LEAST_RUNS = 20
"""The spread of fewer runs of splitting is no good measure of their error."""

DIGITS = 140
"""The decimal places to which the estimate of a run is kept."""


def assignments(options: dict[str, Any]) -> list[str]:
    return [f"{name}={value}" for name, value in options.items()]


def canonical(value: Any) -> str:
    """The one way in which a value is written as JSON."""
    return json.dumps(value, sort_keys=True, separators=(",", ":"), allow_nan=False)


def digest(value: Any) -> str:
    return hashlib.sha256(canonical(value).encode()).hexdigest()


@dataclass(frozen=True)
class Point:
    """Everything that decides which errors are drawn and how they are decoded."""

    L: int
    p: float
    noise: str = "iid"
    seed: int = 0
    code: str = "fibonacci"
    code_options: dict[str, Any] = field(default_factory=dict)
    decoder: str = "probe"
    options: dict[str, Any] = field(default_factory=dict)
    """The decoder's, as they are stored: see `spelling`. So are those of the noise."""
    reference: dict[str, Any] | None = None
    """The `decoder` and `options` of another decoder, with which each shot is compared."""
    rounds: int | None = None
    """How many times the checks are read with noise. With none, they are read once, perfectly."""
    q: float | None = None
    """The chance that such a reading is wrong, if it is not p."""
    noise_options: dict[str, Any] | None = None
    files: dict[str, str] | None = None
    """For each option of the code that names a file, the name of its copy, which holds its hash."""
    rare: bool | None = None
    """Whether splitting may take the place of shots, as it may under a budget of precision."""

    def as_dict(self) -> dict[str, Any]:
        """Its fields. Those added since version 0.1.0 are left out while unset, to keep old ids."""
        return {name: value for name, value in asdict(self).items() if value is not None}

    @property
    def is_own(self) -> bool:
        """Whether it runs code that is not ours. That may rest on anything, so no cache holds."""
        return ":" in self.code + self.noise or self.decoder not in DECODERS

    @property
    def readings(self) -> dict[str, Any]:
        """Those of `rounds` and `q` that are set."""
        return {k: v for k, v in {"rounds": self.rounds, "q": self.q}.items() if v is not None}

    @property
    def decoder_keywords(self) -> dict[str, Any]:
        """Its decoder's options, as a user would give them today."""
        return current(decoder_key(self.decoder, self.noise), self.options)

    @property
    def noise_keywords(self) -> dict[str, Any]:
        """Likewise, its noise model's."""
        return current(noise_key(self.noise, self.code), self.noise_options or {})

    @property
    def noise_settings(self) -> tuple[Any, dict[str, Any]]:
        """The noise model's error rate, and its options.

        An option whose value is "p" takes the point's rate. The option `p` then fixes the model's.

        >>> Point(8, 0.03, noise_options={"p": 0.002, "lines": "p"}).noise_settings
        (0.002, {'lines': 0.03})
        """
        options = {k: self.p if v == "p" else v for k, v in self.noise_keywords.items()}
        return options.pop("p", self.p), options

    @property
    def system(self) -> str:
        """In words, what the points of one set of curves share."""
        named = (self.code, self.code_options), (self.decoder, self.decoder_keywords)
        parts = [" ".join([name, *assignments(options)]) for name, options in named]
        if self.noise != STIM or self.noise_options:
            parts.append(" ".join([self.noise, *assignments(self.noise_keywords)]))
        return ", ".join([*parts, *assignments(self.readings)])

    def budget(self, limits: dict[str, Any]) -> "Budget":
        """The budget with these limits. A point with a reference stops where that one does."""
        return (ReferenceBudget if self.reference else Budget)(**limits)

    def alone(self) -> tuple["Point", ...]:
        """This point with no reference, and then its reference's point if it has one."""
        plain = replace(self, reference=None)
        return (plain, replace(plain, **self.reference)) if self.reference else (plain,)

    @property
    def label(self) -> str:
        """A name that is safe in a path, and different for each point of a study.

        >>> Point(16, 0.10).label
        'fibonacci-L16-iid-p0.1-probe'
        """
        plain = f"{self.code}-L{self.L}-{self.noise}-p{self.p!r}-{self.decoder}"
        plain += "".join(f"-{name}{value!r}" for name, value in self.readings.items())
        plain += "-rare" * bool(self.rare)
        safe = re.sub(r"[^A-Za-z0-9.-]", "_", plain)[:150]
        more = list(filter(None, [self.noise_options, self.files]))
        if safe != plain or self.options or self.code_options or more:
            return f"{safe}-{digest([plain, self.options, self.code_options, *more])[:8]}"
        return plain

    def strong_id(self, fingerprint: str) -> str:
        """Counts may be added together only if they have the same id."""
        return digest([self.as_dict(), fingerprint])

    def file_name(self, fingerprint: str) -> str:
        """The name of its ledger and total. The id keeps apart other seeds and behaviours."""
        return f"{self.label}-{self.strong_id(fingerprint)[:12]}.csv"

    def stream(self, chunk: int) -> int:
        """The seed of a chunk. It leaves out the decoder, so that all face the same errors."""
        key = [self.seed, self.code, self.code_options, self.L, self.noise, self.p, chunk]
        if self.rounds:
            key += [self.rounds, self.p if self.q is None else self.q]
        if self.noise_options:
            key.append(self.noise_options)
        return int(digest(key), 16)


@dataclass(frozen=True)
class Counts:
    """Sums over shots, or over runs of splitting."""

    shots: int = 0
    """Of splitting, the decodes. No file gives those as shots."""
    failures: int = 0
    """Shots whose correction fails by the code's rule, as one that leaves defects does."""
    heralded: int = 0
    """Those of the failures in which the decoder had no correction that it trusted."""
    iterations: int = 0
    iterations_squared: int = 0
    seconds: float = field(default=0.0, compare=False)
    """CPU time, less that of any reference."""
    reference_failures: int = 0
    shared_failures: int = 0
    """Shots that both the decoder and its reference failed."""
    discards: int = 0
    """Those of the shots that post-selection threw away."""
    runs: int = 0
    lost: int = 0
    """Those of the runs that gave no estimate."""
    rates: int = 0
    """The runs' estimates, in units of 10^-`DIGITS`: whole numbers add up alike in any order."""
    rates_squared: int = 0
    gaps: int = 0
    """Likewise, how far each run lay above the direct shots with which it checked itself."""
    gaps_squared: int = 0

    @classmethod
    def of_run(cls, rate: float, gap: float) -> "Counts":
        x, y = (int(Decimal(f"{one:.5e}").scaleb(DIGITS)) for one in (rate, gap))
        return cls(runs=1, rates=x, rates_squared=x * x, gaps=y, gaps_squared=y * y)

    @property
    def worth(self) -> float:
        """The failures, or as many as would give the runs' relative standard error.

        >>> (Counts.of_run(1e-9, 0) + Counts.of_run(3e-9, 0)).worth
        4.0
        """
        return squared_t(self.runs, self.rates, self.rates_squared) if self.runs else self.failures

    @property
    def runs_needed(self) -> float:
        """How many runs it takes to trust their spread, or 0 for shots.

        Skewed values need more (Cochran, 1977): here twice the square of a log-normal skewness.
        """
        spread = self.runs / max(1, self.worth)
        return max(LEAST_RUNS, 2 * spread * (spread + 3) ** 2) if self.runs else 0

    @property
    def worth_a_shot(self) -> tuple[float, float]:
        """About a 95% interval: the square root of a Poisson count has a standard error of 1/2."""
        low, high = max(0, sqrt(self.worth) - 1), sqrt(self.worth + 1) + 1
        return low**2 / max(1, self.shots), min(1, high**2 / max(1, self.shots))

    def __str__(self) -> str:
        if self.runs:
            return f"{self.runs:,} runs of splitting"
        return f"{self.failures:,} failures in {self.shots:,} shots"

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            *(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True))
        )


def squared_t(count: int, total: int, total_squared: int) -> float:
    """The square of a mean over its standard error. It is 0 for fewer than two values."""
    return total**2 * (count - 1) / max(count * total_squared - total**2, total**2 >> 30, 1)


@dataclass(frozen=True)
class Budget:
    """Sample until there are `failures` failures and `min_shots` shots, or `max_shots` shots.

    Runs of splitting go on until they are worth so many failures, or until one is lost.
    """

    max_shots: int
    failures: int | None = None
    min_shots: int = 0

    def is_met(self, counts: Counts) -> bool:
        if counts.shots >= self.max_shots or counts.lost:
            return True
        enough = self.failures is not None and self.counted(counts) >= self.failures
        return enough and counts.shots >= self.min_shots and counts.runs >= counts.runs_needed

    def counted(self, counts: Counts) -> float:
        """The failures that count towards it."""
        return counts.worth


class ReferenceBudget(Budget):
    """A budget that the reference's failures meet, so that both decoders stop at the same shot."""

    def counted(self, counts: Counts) -> float:
        return counts.reference_failures
