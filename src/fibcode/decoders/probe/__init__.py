"""The paper's decoder (Section III): probe every bit, apply the best proposal, and repeat."""

from typing import Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from fibcode.codes.base import SymmetricCode
from fibcode.codes.bits import Bits
from fibcode.codes.fibonacci import FibonacciCode
from fibcode.decoders.base import as_lattices, check_choice, checked_rate
from fibcode.decoders.pairing.engine import ENGINES, Ties
from fibcode.decoders.pairing.graph import FourDefects
from fibcode.decoders.pairing.plan import Plan
from fibcode.decoders.pairing.weights import edge_weights, warn_of_negative_loops
from fibcode.decoders.probe.iteration import IterativeDecoder, Stop
from fibcode.errors import InputError
from fibcode.noise.base import Problem
from fibcode.noise.problems import make_problem
from fibcode.registry import lookup

Weighting = Literal["edge", "eq5", "uniform"]
Prior = Literal["model", "flip_rate"]

MAX_EQ5_VERTICES = 2000
"""Eq. 5 to the letter joins every pair of the symmetry's checks. This allows L = 128."""

_RATE_OF_EQUAL_PATHS = 0.2
"""At this error rate, two degenerate edges weigh as much as one plain edge."""


class ProbeDecoder(IterativeDecoder):
    """Decodes by matching on every translation of the code's symmetry.

    >>> from fibcode import FibonacciCode
    >>> code = FibonacciCode(16)
    >>> error = np.zeros(code.shape, np.uint8)
    >>> error[3, :] = error[:, 5] = 1
    >>> result = ProbeDecoder(code, p=0.1).decode(code.syndrome(error))
    >>> bool((result.correction == error).all()), result.heralded
    (True, False)

    Args:
        p: The error rate that sets the weights, above 0 and below 0.5. Above 0.386 the weights
            of Eq. 5 mislead the probes, and a warning says so.
        engine: What pairs the defects: "elimination", the reference "pymatching", or the inexact
            "union-find".
        four_defects: A bit with four defects joins all six pairs ("clique") or two ("strings").
        weights: Eq. 5 for each "edge"; "eq5" to the letter, on PyMatching only; or "uniform".
        stop: Give up when the defects get more or repeat ("rise"), as the paper does, or as soon
            as they fail to get fewer ("stall").
        ties: A probe's verdict when the lightest matchings disagree: "no_flip", "flip" or
            "either". The default is "no_flip", but "either" on PyMatching, where it is cheaper.
            At L = 4 it is "flip", with the weights of p = 0.2 at most.
        preference: The order of the proposals when they leave equally many defects. The default
            is the code's: "VHD".
        prior: Weigh by the "model"'s p, or by a bit's real "flip_rate" under `noise`.
        noise: The name of the noise model.
        threads: How many threads decode a batch.
        problem: A `Problem` on this code, in place of `noise`.
        plan: The symmetry's graph and program, if already built for this `four_defects`.
    """

    code: SymmetricCode

    def __init__(
        self,
        code: SymmetricCode,
        p: float,
        *,
        engine: str = "elimination",
        four_defects: FourDefects = "clique",
        weights: Weighting = "edge",
        stop: Stop = "rise",
        ties: Ties | None = None,
        preference: str | None = None,
        prior: Prior = "model",
        noise: str = "iid",
        problem: Problem | None = None,
        threads: int = 1,
        plan: Plan | None = None,
    ) -> None:
        if not isinstance(code, SymmetricCode):
            raise InputError(f"the probe decoder needs a code with a symmetry, not {code!r}")
        super().__init__(code, probe_masks(code, preference), stop, threads)
        self.p = checked_rate(p)
        check_choice("engine", engine, tuple(ENGINES))
        check_choice("four_defects", four_defects, get_args(FourDefects))
        check_choice("weights", weights, get_args(Weighting))
        check_choice("ties", ties or "either", get_args(Ties))
        check_choice("prior", prior, get_args(Prior))
        if weights == "eq5" and (engine != "pymatching" or ties not in (None, "either")):
            raise InputError('weights="eq5" needs engine="pymatching", and has no tie rule')

        if weights == "eq5" and (checks := int(code.symmetry().faces.sum())) > MAX_EQ5_VERTICES:
            raise InputError(
                f'weights="eq5" joins every pair of the symmetry\'s {checks:,} checks at '
                f'L = {code.size}, and the limit is {MAX_EQ5_VERTICES:,}; use weights="edge"'
            )

        self.plan = plan or Plan.build(code, four_defects)
        graph = self.plan.graph
        if graph.shape != code.shape:
            raise InputError(f"the plan is for a {graph.shape} lattice, not {code.shape}")
        rate = self.p
        if prior == "flip_rate":
            rate = float(np.median((problem or make_problem(code, rate, noise)).flip_rates()))
        if weights == "eq5":
            from fibcode.decoders.pairing.blossom import CompleteBlossom

            self.engine = CompleteBlossom(graph, rate)
            return
        exact = engine != "union-find"
        if ties is None and isinstance(code, FibonacciCode) and code.size == 4:
            # Here the defects of a single flip can be joined both ways round the torus. The way
            # that misses the probe is as light as the true one, and above p = 0.2 it is lighter.
            ties, rate = "flip" if exact else None, min(rate, _RATE_OF_EQUAL_PATHS)
        each = edge_weights(graph, rate) if weights == "edge" else np.ones(len(graph.edges))
        if exact:
            warn_of_negative_loops(each, rate)
        self.engine = lookup("engine", engine, ENGINES)(self.plan, each, ties)

    def probes(self, syndromes: ArrayLike) -> tuple[Bits, ...]:
        """Each probe's verdicts, indexed by the bit tested. Fibonacci's are H, then V."""
        syndromes, _ = as_lattices(syndromes, self.code.shape, "the syndrome", flat_axes=2)
        batch = syndromes.reshape(-1, *self.code.shape)
        votes = self.engine.votes(batch, self.code.preimage(batch)).reshape(syndromes.shape)
        return tuple(
            (votes >> probe & 1).view(np.uint8) for probe in range(len(self.plan.graph.probes))
        )


def probe_masks(code: SymmetricCode, preference: str | None = None) -> list[int]:
    """For each proposal, in order of preference, the probes that must agree."""
    letters = "".join(code.proposals)
    order = letters if preference is None else str(preference).upper()
    if sorted(order) != sorted(letters):
        raise InputError(f"preference must be an order of the letters {letters}, not {order!r}")
    probes = list(code.symmetry().probes)
    return [sum(1 << probes.index(name) for name in code.proposals[letter]) for letter in order]
