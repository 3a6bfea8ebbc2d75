"""The paper's decoder (Section III): probe every bit, apply the best proposal, and repeat."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal, Protocol, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fibcode.codes.base import Code, SymmetricCode
from fibcode.codes.bits import Bits, as_bits
from fibcode.codes.lattice import weights as count_ones
from fibcode.decoders.base import Decoder, Result, check_choice, checked_rate
from fibcode.decoders.proposals import Proposals
from fibcode.noise import flip_rate
from fibcode.pairing.engine import ENGINES, Ties
from fibcode.pairing.graph import FourDefects
from fibcode.pairing.plan import Plan
from fibcode.pairing.weights import edge_weights
from fibcode.registry import lookup

Weights = Literal["edge", "eq5", "uniform"]
Stop = Literal["stall", "rise"]
Prior = Literal["model", "flip_rate"]


class Voter(Protocol):
    """As much of a pairing `Engine` as the iteration needs."""

    def votes(self, syndromes: Bits, preimages: Bits) -> Bits: ...


class IterativeDecoder(Decoder):
    """The loop of Section III-E. A subclass supplies the `engine` that probes the bits."""

    engine: Voter

    def __init__(
        self, code: Code, masks: list[int], stop: Stop = "stall", threads: int = 1
    ) -> None:
        super().__init__(code, threads)
        self._stop = stop
        self._proposals = Proposals(code.checks, masks)

    def decode_block(self, syndromes: Bits, preimages: Bits) -> Result:
        words, defects = preimages.copy(), count_ones(syndromes)
        iterations = np.zeros(len(syndromes), np.int64)
        for number, shots in enumerate(self._iterate(syndromes.copy(), words, defects), 1):
            iterations[shots] = number
        words ^= preimages
        return Result(words, defects > 0, iterations)

    def trace(self, syndrome: ArrayLike) -> Bits:
        """The correction so far after each iteration on one syndrome, `(iterations, y, x)`."""
        syndromes = as_bits(syndrome, self.code.shape, "the syndrome").reshape(1, *self.code.shape)
        preimages = self.code.preimage(syndromes)
        words = preimages.copy()
        steps = self._iterate(syndromes.copy(), words, count_ones(syndromes))
        return np.array([words ^ preimages for _ in steps], np.uint8).reshape(-1, *self.code.shape)

    def _iterate(
        self, syndromes: Bits, words: Bits, defects: NDArray[np.int64]
    ) -> Iterator[NDArray[np.intp]]:
        """Correct the arguments in place. After each iteration, yield the shots that took part."""
        shots = np.flatnonzero(defects)
        seen: dict[int, set[bytes]] = defaultdict(set)
        while len(shots):
            before = syndromes.take(shots, 0)
            votes = self.engine.votes(before, words.take(shots, 0))
            go_on = self._proposals.apply_best(
                votes, shots, words, syndromes, defects, slack=int(self._stop == "rise")
            )
            if self._stop == "rise":
                for row in np.flatnonzero(go_on & (defects[shots] == count_ones(before))):
                    seen[shots[row]].add(before[row].tobytes())
                    go_on[row] = syndromes[shots[row]].tobytes() not in seen[shots[row]]
            yield shots
            shots = shots.compress(go_on & (defects.take(shots) > 0))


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
        p: The error rate that sets the weights, above 0 and below 0.5.
        engine: What pairs the defects: "elimination", the reference "pymatching", or the inexact
            "union-find".
        four_defects: A bit with four defects joins all six pairs ("clique") or two ("strings").
        weights: Eq. 5 for each "edge"; "eq5" to the letter, on PyMatching only; or "uniform".
        stop: Give up when the defects fail to get fewer ("stall"), or only when they get more or
            repeat ("rise").
        ties: A probe's verdict when the lightest matchings disagree: "no_flip", "flip" or
            "either". The default is "no_flip", but "either" on PyMatching, where it is cheaper.
        preference: The order of the proposals when they leave equally many defects. The default
            is the code's: "VHD".
        prior: Weigh by the "model"'s p, or by a bit's real "flip_rate" under `noise`.
        noise: The name of the noise model.
        threads: How many threads decode a batch.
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
        weights: Weights = "edge",
        stop: Stop = "stall",
        ties: Ties | None = None,
        preference: str | None = None,
        prior: Prior = "model",
        noise: str = "iid",
        threads: int = 1,
        plan: Plan | None = None,
    ) -> None:
        if not isinstance(code, SymmetricCode):
            raise ValueError(f"the probe decoder needs a code with a symmetry, not {code!r}")
        super().__init__(code, probe_masks(code, preference), stop, threads)
        self.p = checked_rate(p)
        check_choice("engine", engine, tuple(ENGINES))
        check_choice("four_defects", four_defects, get_args(FourDefects))
        check_choice("weights", weights, get_args(Weights))
        check_choice("stop", stop, get_args(Stop))
        check_choice("ties", ties or "either", get_args(Ties))
        check_choice("prior", prior, get_args(Prior))
        if weights == "eq5" and (engine != "pymatching" or ties not in (None, "either")):
            raise ValueError('weights="eq5" needs engine="pymatching", and has no tie rule')

        self.plan = plan or Plan.build(code, four_defects)
        graph = self.plan.graph
        if graph.shape != code.shape:
            raise ValueError(f"the plan is for a {graph.shape} lattice, not {code.shape}")
        rate = flip_rate(noise, self.p) if prior == "flip_rate" else self.p
        if weights == "eq5":
            from fibcode.pairing.blossom import CompleteBlossom

            self.engine = CompleteBlossom(graph, rate)
        else:
            each = edge_weights(graph, rate) if weights == "edge" else np.ones(len(graph.edges))
            self.engine = lookup("engine", engine, ENGINES)(self.plan, each, ties)

    def probes(self, syndromes: ArrayLike) -> tuple[Bits, ...]:
        """Each probe's verdicts, indexed by the bit tested. Fibonacci's are H, then V."""
        syndromes = as_bits(syndromes, self.code.shape, "the syndrome")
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
        raise ValueError(f"preference must be an order of the letters {letters}, not {order!r}")
    probes = list(code.symmetry().probes)
    return [sum(1 << probes.index(name) for name in code.proposals[letter]) for letter in order]
