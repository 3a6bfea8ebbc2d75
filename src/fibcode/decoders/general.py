"""What the decoders share that work from a whole `Problem`, and so take any code and noise."""

from abc import abstractmethod
from typing import Any

from numpy.typing import ArrayLike

from fibcode.codes.base import Code
from fibcode.codes.bits import Bits
from fibcode.decoders.base import Decoder, Result, checked_rate
from fibcode.errors import InputError
from fibcode.noise import NOISE_MODELS, built_in
from fibcode.noise.base import Problem
from fibcode.noise.priors import Rates
from fibcode.noise.problems import make_problem


class GeneralDecoder(Decoder):
    """It needs no preimages, and heeds Ctrl-C itself, so it takes a thread's share whole."""

    def decode_block(self, syndromes: Bits, preimages: Bits, priors: Rates | None = None) -> Result:
        flat = None if priors is None else priors.reshape(len(priors), -1)
        return self._decode_part(syndromes, flat, 0)

    @abstractmethod
    def _decode_part(self, syndromes: Bits, priors: Rates | None, first: int) -> Result: ...


def problem_from(
    code: Code,
    p: float | None,
    noise: Any,
    problem: Problem | None,
    priors: ArrayLike | None,
) -> Problem:
    """The problem that the arguments of a general decoder describe."""
    if problem is not None:
        if not isinstance(problem, Problem) or problem.code is not code:
            raise InputError("give a Problem with its own code, as in Decoder(x.code, problem=x)")
        return problem
    if p is not None:
        return make_problem(code, checked_rate(p), noise)
    if priors is None or built_in(noise) in NOISE_MODELS.keys() - {"iid"}:
        raise InputError("give the error rate p, or `priors` for each bit")
    return Problem(code, priors)
