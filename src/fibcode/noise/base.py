"""What the sampler and the general decoders know of a code and its noise."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from fibcode.codes.base import Code
from fibcode.codes.bits import Bits
from fibcode.codes.matrix import binary_matrix
from fibcode.errors import InputError
from fibcode.noise import bernoulli
from fibcode.noise.gaps import FaultSampler
from fibcode.noise.priors import Rates, checked_priors


class Faults(NamedTuple):
    """Independent events, each of which flips several bits of an error.

    >>> pairs = Faults([[1, 0], [1, 1], [0, 1]], rates=0.01)  # bits 0 and 1, or bits 1 and 2

    Args:
        flips: A matrix of 0 and 1, with a row for each bit of a flattened error and a column for
            each fault.
        rates: The chance of each fault, or one for all.
    """

    flips: Any
    rates: Any


class Shots(NamedTuple):
    """Errors, and what the decoder is told of them besides their syndromes.

    >>> Shots(np.zeros((10, 4, 8), np.uint8)).priors is None
    True

    Args:
        errors: 0 and 1, as `(shots, *code.shape)`.
        priors: For each shot, the chance that each bit flips on its own. 0.5 is an erasure.
    """

    errors: Bits
    priors: Rates | None = None

    @classmethod
    def joined(cls, batches: Sequence["Shots"]) -> "Shots":
        """Several batches as one."""
        errors, priors = zip(*batches, strict=True)
        return cls(np.concatenate(errors), None if priors[0] is None else np.concatenate(priors))


class Problem:
    """Independent faults with their rates, the checks that they trip, and a rule for success.

    `make_problem` builds one from a code and a noise model. A subclass that takes `(code, p)` is a
    noise model: docs/noise.md has worked examples.

    >>> from fibcode import IsingCode
    >>> problem = Problem(IsingCode(2), priors=[[1, 0], [0, 0]])
    >>> problem.draw(np.random.default_rng(0), 1).errors.tolist()
    [[[1, 0], [0, 0]]]

    Args:
        code: It gives the shape of an error, its `syndrome`, and whether a correction `fails`.
        priors: The chance that each bit flips on its own, or one for all.
        joint: Faults that flip a few bits at once, as a Y flips a qubit's X and Z.
        lines: Faults that flip whole lines, with an entry for each direction.
        bursts: Faults that leave their bits random, as an erasure does, but at an unknown place.
    """

    joint: Faults | None = None
    lines: Sequence[Faults] = ()
    line_rounds = 1
    """Each entry of `lines` lists the same lines so many times, round after round."""
    bursts: Faults | None = None
    side_information = False
    """Whether `draw` gives each shot priors of its own. A subclass that does so must say so."""
    is_independent = True
    """Whether a shot is just the sum of independent `faults`, so that splitting can scale them.
    A subclass with a `draw` of its own is taken not to be, unless it says so."""
    postselected: NDArray[np.bool_] | None = None
    """The checks, flattened, any of which has a shot discarded if it trips."""
    default_decoder: str | None = "belief"
    """The usual decoder under this noise. None leaves that to the code."""
    fingerprint_rates: tuple[float, ...] = ()
    """The error rates at which a fingerprint tries a decoder, if not those of the code."""
    fingerprint_limits: ClassVar[Mapping[str, int]] = {}
    """Caps on the options that make a shot slow to draw, while a fingerprint is taken."""

    def __init_subclass__(cls) -> None:
        if "draw" in vars(cls) and "is_independent" not in vars(cls):
            cls.is_independent = False

    def __init__(
        self,
        code: Code,
        priors: ArrayLike = 0,
        joint: Faults | None = None,
        lines: Sequence[Faults] = (),
        bursts: Faults | None = None,
    ) -> None:
        self.code = code
        self.priors: Rates = checked_priors(priors, code.shape)[0]
        self.joint = None if joint is None else _checked(joint, code.n)
        self.lines = [_checked(one, code.n) for one in lines]
        self.bursts = None if bursts is None else _checked(bursts, code.n)

    def draw(self, rng: np.random.Generator, shots: int) -> Shots:
        """Some shots. All their randomness comes from `rng`."""
        errors = self._sampler.draw(rng, shots)
        if self.bursts:
            flips, rates = self.bursts
            happen = FaultSampler(sparse.identity(len(rates), format="csc"), rates).draw(rng, shots)
            errors ^= (happen.astype(np.int32) @ flips.T > 0) & bernoulli(rng, 0.5, errors.shape)
        return Shots(errors.reshape(shots, *self.code.shape))

    def data_flips(self, lattice: Code) -> list[sparse.csc_matrix]:
        """Which bits an error on the lattice flips: a column for each round and each of its bits.

        A problem that tracks both X and Z has a matrix for each, the harmful kind first.
        """
        bits = sparse.identity(self.code.n, np.uint8, "csc")
        return [bits[:, start : start + lattice.n] for start in range(0, self.code.n, lattice.n)]

    def flip_rates(self, with_joint: bool = True) -> Rates:
        """The chance that each bit ends up flipped, for a decoder that has no model of the causes.

        One that models the `joint` faults itself leaves them out.
        """
        groups = [*self.lines, *([self.joint] if with_joint and self.joint else [])]
        if self.bursts:  # which flip each of their bits half the time
            groups.append(Faults(self.bursts.flips, self.bursts.rates / 2))
        if not groups:
            return self.priors
        bias = 1 - 2 * self.priors
        for flips, rates in groups:
            np.multiply.at(bias, flips.indices, np.repeat(1 - 2 * rates, np.diff(flips.indptr)))
        return (1 - bias) / 2

    def faults(self) -> Faults:
        """All that flip fixed bits: those of single bits, then the joint ones, then the lines."""
        alone = Faults(sparse.identity(self.code.n, np.uint8, "csc"), self.priors)
        flips, rates = zip(*filter(None, [alone, self.joint, *self.lines]), strict=True)
        return Faults(sparse.hstack(flips, "csc"), np.concatenate(rates))

    @cached_property
    def _sampler(self) -> FaultSampler:
        return FaultSampler(*self.faults())


def _checked(faults: Faults, bits: int) -> Faults:
    """The faults with a sparse matrix by columns, and a rate for each."""
    if not isinstance(faults, tuple) or len(faults) != len(Faults._fields):
        raise InputError("give faults as Faults(flips, rates)")
    flips = binary_matrix(faults[0], "the flips of the faults", "bit").tocsc()
    if flips.shape[0] != bits:
        raise InputError(
            f"the flips of the faults have {flips.shape[0]} rows; give one for each of the {bits} "
            "bits, and a column for each fault"
        )
    return Faults(flips, checked_priors(faults[1], flips.shape[1:])[0])
