"""How unlikely an error is, so that a wrong correction can be compared with the truth."""

from copy import copy

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.bits import Bits
from fibcode.codes.solver import times
from fibcode.noise.base import Faults, Problem
from fibcode.noise.priors import Rates

Nats = NDArray[np.float64]

_GREEDY_PASSES = 3

_NEARLY_BEST = 0.8
"""Bursts that gain this share of the best one's gain are taken together with it."""


def weights_of(problem: Problem, errors: Bits) -> Nats:
    """The log-odds against the likeliest causes of each error, in nats.

    That is exact for bit flips and depolarising noise. Lines and bursts are chosen greedily, and a
    circuit's faults are weighed only as the basis of its observables sees them.

    >>> from fibcode import CubicCode, make_problem
    >>> problem = make_problem(CubicCode(4), 0.1, lines=0.2)
    >>> line = np.zeros((1, 2, 4, 4, 4), np.uint8)
    >>> line[0, 0, 1, 2, :] = 1
    >>> np.exp(weights_of(problem, line)).round(6).tolist()
    [4.0]
    """
    errors, rates, families = errors.reshape(len(errors), -1), problem.priors, list(problem.lines)
    if (needed := problem.code.needed_checks) is not None:
        unstruck = copy(problem)
        unstruck.lines, unstruck.bursts = (), None
        is_observed = problem.code.check_matrix()[needed].getnnz(axis=0) > 0
        rates = np.where(is_observed, unstruck.flip_rates(), 0.5)
    elif problem.joint:
        families.append(problem.joint)
    own, total = _log_odds(rates), np.zeros(len(errors))
    if problem.bursts:
        total, covered = _bursts(problem.bursts, errors * own, np.log(2 * (1 - rates)))
        errors = errors & ~covered
    chosen = [np.zeros((len(errors), len(one.rates)), np.uint8) for one in families]
    for _ in range(_GREEDY_PASSES):
        for (flips, chances), taken in zip(families, chosen, strict=True):
            gains = ((2.0 * errors - 1) * own) @ flips + (2.0 * taken - 1) * _log_odds(chances)
            taken ^= (toggled := (gains > 1e-9).astype(np.uint8))
            errors = errors ^ times(flips, toggled)
    causes = (taken @ _log_odds(one.rates) for one, taken in zip(families, chosen, strict=True))
    return total + errors @ own + sum(causes)


def _bursts(bursts: Faults, alone: Nats, within: Nats) -> tuple[Nats, NDArray[np.bool_]]:
    """The weight of the bursts that are worth taking, and the bits that those cover.

    Args:
        alone: The weight of each bit of each error, if no burst covers it.
        within: And if one does.
    """
    covered, total = np.zeros(alone.shape, np.bool_), np.zeros(len(alone))
    odds = _log_odds(bursts.rates)
    while (gains := (~covered * (alone - within)) @ bursts.flips - odds).max(initial=0) > 0:
        taken = (gains > 0) & (gains >= _NEARLY_BEST * gains.max(axis=1, keepdims=True))
        total += taken @ odds
        covered |= taken.astype(np.int32) @ bursts.flips.T > 0
    return total + covered @ within, covered


def _log_odds(rates: Rates) -> Nats:
    return np.log(1 / np.clip(rates, 1e-100, 1 - 1e-15) - 1)
