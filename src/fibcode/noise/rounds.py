"""Any noise, repeated in rounds between noisy readings of the checks."""

from functools import cached_property

import numpy as np
from scipy import sparse

from fibcode.codes.rounds import NoisyRounds
from fibcode.noise import bernoulli
from fibcode.noise.base import Faults, Problem, Shots
from fibcode.noise.priors import Rates


class InRounds(Problem):
    """Each round draws from a problem, and then flips each reading with probability q."""

    code: NoisyRounds

    def __init__(self, each: Problem, rounds: int, q: float) -> None:
        self.code, self._each, self._q = NoisyRounds(each.code, rounds, q), each, q
        self.joint = each.joint and self._in_every_round(each.joint)
        self.lines = list(map(self._in_every_round, each.lines))
        self.line_rounds = rounds * each.line_rounds
        self.bursts = each.bursts and self._in_every_round(each.bursts)
        self.side_information, self.is_independent = each.side_information, each.is_independent

    @cached_property
    def priors(self) -> Rates:  # type: ignore[override]
        return self._with_readings(self._each.priors).ravel()

    def flip_rates(self, with_joint: bool = True) -> Rates:
        return self._with_readings(self._each.flip_rates(with_joint)).ravel()

    def draw(self, rng: np.random.Generator, shots: int) -> Shots:
        (rounds, faults), bits = self.code.shape, self._each.code.n
        flips, priors = self._each.draw(rng, shots * rounds)
        wrong = bernoulli(rng, self._q, (shots, rounds, faults - bits))
        errors = np.concatenate([np.reshape(flips, (shots, rounds, bits)), wrong], axis=2)
        if priors is not None:
            priors = self._with_readings(np.reshape(priors, (shots, rounds, bits)))
        return Shots(errors, priors)

    def _with_readings(self, rates: Rates) -> Rates:
        """The rates of all faults, from those of the bits: alike in each round, or by shot."""
        every = np.full((*rates.shape[:-2], *self.code.shape), self._q, np.float64)
        every[..., : self._each.code.n] = rates
        return every

    def _in_every_round(self, faults: Faults) -> Faults:
        rounds, size = self.code.shape
        padded = sparse.eye(size, self._each.code.n, dtype=np.uint8) @ faults.flips
        flips = sparse.kron(sparse.identity(rounds, np.uint8), padded, "csc")
        return Faults(flips, np.tile(faults.rates, rounds))
