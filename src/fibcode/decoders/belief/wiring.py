"""The graph on which a problem is decoded.

Short loops defeat propagation, and they arise where two causes leave the same defects. The cure is
a variable for what they share, which is tied to its causes. A pixel of a shadow is shared by the
lines that cast it. A qubit's X part is shared by its X and its Y, and a circuit's faults share
their parts in each basis.

In general such a tie is one more check. But a fault with a part in each of two bases needs no
messages of its own: the kernel makes each part's odds follow the other's.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fibcode.codes.bits import Bits
from fibcode.codes.packed import Words
from fibcode.codes.solver import components, mod2, sums_by_column, times
from fibcode.decoders.belief.engine import Propagator
from fibcode.decoders.belief.graph import Graph, graph_of
from fibcode.decoders.belief.odds import CERTAIN, NAT, Weights, log_odds
from fibcode.decoders.belief.state import Effort, Outcome
from fibcode.noise.base import Faults, Problem
from fibcode.noise.priors import Rates

_LONE_FLIP_PENALTY = 10 * NAT
"""A bit that only joint faults or bursts can flip weighs so much more than they do, when alone."""


class Model(NamedTuple):
    """What the decoder needs of a problem, but for its lines and the bits' own priors."""

    checks: sparse.csr_matrix
    needed: NDArray[np.bool_]
    signatures: Words | None
    joint: Faults | None
    alone: Rates
    """If there are joint faults, the rate at which each bit flips without them."""
    bursts: Faults | None

    @classmethod
    def of(cls, problem: Problem) -> "Model":
        checks, needed = problem.code.check_matrix(), problem.code.needed_checks
        needed = np.ones(checks.shape[0], np.bool_) if needed is None else needed
        alone = problem.priors if problem.joint else np.zeros(problem.code.n)
        return cls(checks, needed, problem.code.signatures(), problem.joint, alone, problem.bursts)

    def widened(self, checks: sparse.csr_matrix) -> "Model":
        """The model with other checks, on its own bits and then some more."""
        more = checks.shape[1] - self.checks.shape[1]

        def padded(faults: Faults) -> Faults:
            flips = faults.flips.tocsc()
            shape = flips.shape[0] + more, flips.shape[1]
            matrix = sparse.csc_matrix((flips.data, flips.indices, flips.indptr), shape)
            return Faults(matrix, faults.rates)

        return self._replace(
            checks=checks,
            signatures=None if self.signatures is None else np.pad(self.signatures, (0, more)),
            joint=self.joint and padded(self.joint),
            alone=np.pad(self.alone, (0, more)),
            bursts=self.bursts and padded(self.bursts),
        )


def tied(
    checks: sparse.spmatrix, spread: sparse.spmatrix, cast: sparse.spmatrix
) -> sparse.csr_matrix:
    """The checks and then the ties, on the bits, the shared parts and their causes.

    Args:
        checks: The checks that each bit trips.
        spread: The checks that each shared part trips.
        cast: The parts that each cause flips.
    """
    parts = sparse.identity(cast.shape[0], np.uint8)
    return sparse.bmat([[checks, spread, None], [None, parts, cast]], "csr")


class ModelPropagator:
    """Stands in for a `Propagator` on a model's checks, with its joint faults and bursts."""

    def __init__(self, model: Model, effort: Effort) -> None:
        needed, bits = model.needed, model.checks.shape[1]
        self._order = None if needed.all() else np.argsort(~needed, kind="stable")
        if self._order is not None:
            model = model._replace(checks=model.checks[self._order])
        pairs, self._others = _split_joint_faults(model.joint, model.checks)
        if self._others:
            flips, checks = self._others.flips, model.checks
            model = model._replace(joint=pairs).widened(
                mod2(sparse.hstack([checks, checks @ flips]))
            )
            pairs, model.alone[bits:] = model.joint, self._others.rates
            if model.signatures is not None:
                model.signatures[bits:] = sums_by_column(flips, model.signatures)
        graph = graph_of(
            model.checks, int(needed.sum()), pairs, model.alone, model.signatures, model.bursts
        )
        self.engine, self._max_weights = Propagator(graph, effort), _max_weights(graph)

    def run(self, syndromes: Bits, weights: Weights) -> Outcome:
        bits = weights.shape[1]
        if self._others:
            weights = np.hstack([weights, np.tile(log_odds(self._others.rates), (len(weights), 1))])
        if self._max_weights is not None:
            weights = np.minimum(weights, self._max_weights)
        found = self.engine.run(
            syndromes if self._order is None else syndromes.take(self._order, axis=1), weights
        )
        if not self._others:
            return found
        return found._replace(
            flips=found.flips[:, :bits] ^ times(self._others.flips, found.flips[:, bits:])
        )


def _max_weights(graph: Graph) -> Weights | None:
    """The most that each bit may weigh. One that something else can flip is never certain."""
    if not len(graph.partners) + len(graph.bit_bursts):
        return None
    causes = np.full(len(graph.hashes), CERTAIN, np.int16)
    if len(graph.partners):
        causes = np.where(np.diff(graph.partner_starts) > 0, graph.cause_weights, causes)
    owners = np.repeat(np.arange(len(causes)), np.diff(graph.burst_starts))
    np.minimum.at(causes, owners, graph.burst_weights[graph.bit_bursts])
    return np.minimum(causes + _LONE_FLIP_PENALTY, CERTAIN)


def _split_joint_faults(
    joint: Faults | None, checks: sparse.csr_matrix
) -> tuple[Faults | None, Faults | None]:
    """The faults that flip a bit in each of two bases, and the others, which become columns.

    Bases are the parts of the graph that share no check.
    """
    if joint is None:
        return None, None
    is_pair = (np.diff(joint.flips.indptr) == 2) & (joint.rates < 0.5)
    ends = joint.flips.indices[joint.flips.indptr[:-1][is_pair] + np.arange(2)[:, None]]
    is_pair[is_pair] = np.not_equal(*components(checks)[ends])
    if is_pair.all() and joint.rates.all():
        return joint, None
    kinds = (np.flatnonzero(one & (joint.rates > 0)) for one in (is_pair, ~is_pair))
    pairs, others = (Faults(joint.flips[:, x], joint.rates[x]) if len(x) else None for x in kinds)
    return pairs, others
