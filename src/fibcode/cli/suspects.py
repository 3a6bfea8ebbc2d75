"""Notes the shots that `fibcode decode` should warn of, and words the warning."""

from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from fibcode.cli.plausibility import count_ones, defect_spread, reversal_gain, weight_tail
from fibcode.codes.bits import Bits
from fibcode.decoders.base import Result
from fibcode.noise.base import Problem

WEIGHT_CHANCE = 1e-6
"""A correction is too heavy if noise flips as many bits less often than this, in all the shots."""
DEFECT_CHANCE = 1e-3
"""The defects must be this unusual too, since a failing decoder makes heavy corrections itself."""
SURE_GAIN, LIKELY_GAIN = 6, 3
"""How many standard deviations fewer defects show that a grid is upside down, or suggest it."""
LEAST_CHECKS = 24
"""With fewer independent checks, a reversed grid may have no defects by chance."""

_LISTED = 10


@dataclass
class Tally:
    """How many shots are of some kind, and the numbers of the first few."""

    count: int = 0
    first: list[int] = field(default_factory=list)

    def add(self, chosen: NDArray[np.bool_], offset: int) -> None:
        numbers = offset + np.flatnonzero(chosen)
        self.count += len(numbers)
        self.first += numbers[: _LISTED - len(self.first)].tolist()

    def among(self, shots: int) -> str:
        if shots == 1:
            return ""
        which = ", ".join(map(str, self.first)) + " ..." * (self.count > _LISTED)
        return f" in {self.count:,} of {shots:,} shots, counting from 0: {which}"

    def as_heralds(self, shots: int) -> str:
        alone = ": the decoder found no correction that it trusts"
        return f"heralded failure{self.among(shots) or alone}" if self.count else ""


class Suspects:
    """The shots that were heralded, had too heavy a correction, or fit better upside down."""

    def __init__(self, problem: Problem, noise: str, p: float) -> None:
        self._problem, self.code, self.noise, self.p = problem, problem.code, noise, p
        self.shots = 0
        self.heralded, self._heavy = Tally(), Tally()
        self._surely_reversed, self._likely_reversed = Tally(), Tally()
        self._tail = weight_tail(noise, p, self.code.shape)
        self._heaviest = 0

    def add(self, lattices: Bits | None, syndromes: Bits, result: Result) -> None:
        """Note a batch. There are no `lattices` if the file holds syndromes."""
        offset, self.shots = self.shots, self.shots + len(syndromes)
        heralded = np.asarray(result.heralded, bool)
        weights, defects = count_ones(result.correction), count_ones(syndromes)
        gain, clean = np.zeros(len(weights)), np.zeros(len(weights), bool)
        if lattices is not None:
            gain, clean = reversal_gain(self.code, lattices, defects)
            clean &= self.code.n - self.code.k >= LEAST_CHECKS
        # The chances are shared among the shots so far, so a long file warns no more readily.
        rare = [w for w in np.unique(weights) if self._tail(w) < WEIGHT_CHANCE / self.shots]
        if (heavy := np.isin(weights, rare)).any():
            mean, deviation = defect_spread(self._problem)
            most = mean - deviation * NormalDist().inv_cdf(DEFECT_CHANCE / self.shots)
            heavy &= (defects > most) | (gain >= SURE_GAIN)
            self._heaviest = max(self._heaviest, int(weights[heavy].max(initial=0)))
        suggested = clean | (gain >= LIKELY_GAIN)
        sure = (gain >= SURE_GAIN) | (heavy & suggested)
        self.heralded.add(heralded, offset)
        self._heavy.add(heavy, offset)
        self._surely_reversed.add(sure, offset)
        self._likely_reversed.add(sure | clean | (heralded & suggested), offset)

    def warning(self) -> str:
        """One line, which is empty if all is well."""
        parts = []
        if self.heralded.count:
            parts.append(self.heralded.as_heralds(self.shots))
        if self._heavy.count:
            flips = f"{'up to ' * (self._heavy.count > 1)}{self._heaviest:,} of {self.code.n:,}"
            parts.append(
                f"the correction ({flips} bits) is far too heavy for --p {self.p:g} under "
                f"{self.noise} noise{self._heavy.among(self.shots)}"
            )
        # Among many shots, a few look reversed by chance. Most of them do not.
        most = 2 * self._likely_reversed.count > self.shots
        if (turned := self._likely_reversed if most else self._surely_reversed).count:
            parts.append(
                f"the grid fits better upside down{turned.among(self.shots)}; "
                "the first line must be row 0, so reverse the order of the rows"
            )
        elif self._heavy.count:
            parts.append("the answer may be wrong, so check --p, --noise and the grid")
        return "warning: " * bool(parts and not self.heralded.count) + "; ".join(parts)
