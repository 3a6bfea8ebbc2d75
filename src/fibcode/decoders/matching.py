"""PyMatching, for any problem whose faults are edges of a graph, or can be split into them."""

from functools import cached_property
from itertools import pairwise
from typing import cast

import numpy as np
import pymatching
import stim

from fibcode.codes.base import Code
from fibcode.codes.bits import Bits
from fibcode.codes.matrix import ObservedCode
from fibcode.decoders.base import Result
from fibcode.decoders.general import GeneralDecoder
from fibcode.errors import InputError
from fibcode.files.stim_files import model_of
from fibcode.noise.base import Problem
from fibcode.noise.detectors import DetectorProblem
from fibcode.noise.priors import Rates
from fibcode.pickling import RebuiltOnCopy
from fibcode.threads import stop_if_abandoned


class MatchingDecoder(RebuiltOnCopy, GeneralDecoder):
    """Minimum-weight matching by PyMatching (Higgott and Gidney, arXiv:2303.15933).

    Lines and bursts count only as a higher rate for each bit. Where a circuit's faults trip more
    than two checks of a basis, it matches on Stim's decomposition, and only predicts observables.

    >>> from fibcode import make_code, make_problem
    >>> problem = make_problem(make_code("toric-layers", 4), 0.05, "depolarising")
    >>> error = (np.arange(problem.code.n) == 5).reshape(problem.code.shape)
    >>> found = MatchingDecoder(problem.code, problem=problem).decode(problem.code.syndrome(error))
    >>> np.flatnonzero(found.correction).tolist()
    [5]

    Args:
        code: A code whose every bit is in at most two checks.
        p: Ignored: the problem has the rates.
        problem: A `Problem` whose code is `code`.
        correlated: Whether to match again, once joint faults such as Y have made the partners of
            the first matching's edges likelier (Fowler, arXiv:1310.0863).
        threads: How many threads decode a batch. PyMatching holds the GIL, so more are no faster.
    """

    portable = False
    """PyMatching rounds logarithms, and breaks ties as its version happens to."""
    takes_priors = False

    def __init__(
        self,
        code: Code,
        p: float | None = None,
        *,
        problem: Problem,
        correlated: bool = True,
        threads: int = 1,
    ) -> None:
        super().__init__(code := problem.code, threads)
        self._problem = problem
        if not isinstance(correlated, bool):
            raise InputError(f"correlated must be true or false, not {correlated!r}")
        columns = code.check_matrix().tocsc().sorted_indices()
        degrees = np.diff(columns.indptr)
        self.only_predicts = bool(degrees.max() > 2)
        self._correlated = correlated and (self.only_predicts or problem.joint is not None)
        if self.only_predicts:
            self._graph = _decomposed(problem, degrees.max())
            return
        self._ends = np.full((code.n, 2), -1)
        self._ends[np.arange(2) < degrees[:, None]] = columns.indices
        # An edge stands for the likeliest of the bits that join its two checks.
        self._rates, self._checks = problem.flip_rates(), columns.shape[0]
        likeliest = np.argsort(-self._rates, kind="stable")
        self._edges, first = np.unique(self._numbered(self._ends[likeliest]), return_index=True)
        self._bits = likeliest[first]

    def _decode_part(self, syndromes: Bits, priors: Rates | None, first: int) -> Result:
        count = len(syndromes)
        flips, heralded = np.zeros((count, self.code.n), np.uint8), np.zeros(count, np.bool_)
        graph, correlated = self._graph, self._correlated
        if self.only_predicts:
            return self._predicted(syndromes, flips)
        edges = [np.empty((0, 2), np.int64)] * (count + 1)
        for shot, syndrome in enumerate(syndromes.reshape(count, self._checks)):
            stop_if_abandoned()
            try:
                edges[shot] = graph.decode_to_edges_array(syndrome, enable_correlations=correlated)
            except ValueError:  # no matching exists
                self.code.preimage(syndromes[shot : shot + 1], first=first + shot)
                heralded[shot] = True
        bits = self._bits[np.searchsorted(self._edges, self._numbered(np.concatenate(edges)))]
        np.bitwise_xor.at(flips, (np.repeat(np.arange(count + 1), list(map(len, edges))), bits), 1)
        return Result(flips.reshape(-1, *self.code.shape), heralded, np.ones(count, np.int64))

    def _predicted(self, syndromes: Bits, flips: Bits) -> Result:
        count, observables = len(syndromes), cast(ObservedCode, self.code).observable_count
        result = Result(flips, np.zeros(count, np.bool_), np.ones(count, np.int64))
        result.observables = np.zeros((count, observables), np.uint8)
        for shot, syndrome in enumerate(syndromes):
            stop_if_abandoned()
            try:
                found = self._graph.decode(syndrome, enable_correlations=self._correlated)
                result.observables[shot] = found[:observables]
            except ValueError:  # no matching exists
                result.heralded[shot] = True
        return result

    def _numbered(self, ends: np.ndarray) -> np.ndarray:
        return np.minimum(*ends.T) * self._checks + np.maximum(*ends.T)

    @cached_property
    def _graph(self) -> pymatching.Matching:
        """Only a detector error model can tell PyMatching of joint faults."""
        problem = self._problem
        names = [" ".join(f"D{end}" for end in ends if end >= 0) for ends in self._ends.tolist()]
        alone = problem.flip_rates(with_joint=not self._correlated)
        faults = list(zip(alone.tolist(), names, strict=True))
        if self._correlated and problem.joint:
            flips, rates = problem.joint
            bits, starts = flips.indices.tolist(), flips.indptr.tolist()
            parts = (filter(None, (names[x] for x in bits[a:b])) for a, b in pairwise(starts))
            faults += zip(rates.tolist(), map(" ^ ".join, parts), strict=True)
        lines = [f"error({min(rate, 0.5)!r}) {ends}" for rate, ends in faults if rate and ends]
        model = stim.DetectorErrorModel("\n".join([*lines, f"detector D{self._checks - 1}"]))
        return pymatching.Matching(model, enable_correlations=self._correlated)


def _decomposed(problem: Problem, degree: int) -> pymatching.Matching:
    """The graph of a circuit whose faults Stim can split into edges."""
    fault = f"matching needs each bit in at most 2 checks, but {problem.code!r} has one in {degree}"
    if not isinstance(problem, DetectorProblem):
        raise InputError(fault)
    try:
        # Without correlations, PyMatching would drop an error that is not split, and say nothing.
        return pymatching.Matching(
            model_of(problem.source, decompose=True), enable_correlations=True
        )
    except ValueError:  # which an InputError is too
        raise InputError(f"{fault}, and its errors are not decomposed into such parts") from None
