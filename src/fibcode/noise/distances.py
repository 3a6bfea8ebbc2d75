"""The distance of a code, or of a circuit: the fewest faults that do harm unseen."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fibcode.codes.base import Code
from fibcode.codes.css import CSSCode
from fibcode.codes.packed import Words, random_words
from fibcode.codes.solver import mod2, sums_by_column
from fibcode.errors import InputError
from fibcode.noise.base import Problem
from fibcode.noise.detectors import DetectorProblem
from fibcode.noise.logicals import bounds
from fibcode.noise.priors import checked_chance, checked_count

_WORK = 4e9
"""That of each search at an effort of 1: a few seconds."""


class Distance(NamedTuple):
    """Bounds on a distance, and the faults that reach the upper one.

    >>> str(Distance(9, 10, [])), str(Distance(10, 10, []))
    ('≤ 10', '10')
    """

    low: int
    """No lighter set of faults does harm unseen. That was shown by exhaustion."""
    high: int | None
    """The weight of the lightest that was found, or None if none was."""
    faults: list[str]
    """Those. For a code they are words such as "X5", or "5" for a bit, numbered as in a flattened
    error. For a circuit they are its model's symptoms, such as "D3 D8 L0"."""

    @property
    def is_exact(self) -> bool:
        return self.low == self.high

    def __str__(self) -> str:
        return f"≥ {self.low}" if self.high is None else f"{'≤ ' * (not self.is_exact)}{self.high}"


def distance(source: object, effort: float = 1, seed: int = 0) -> Distance:
    """The distance, exactly where that is cheap, and otherwise its bounds.

    >>> from fibcode import make_code
    >>> found = distance(make_code("two-polynomial", 4, f="1 + x", g="1 + y"))
    >>> found.high, found.is_exact, len(found.faults)
    (4, True, 4)

    Args:
        source: A code, the `Problem` of a circuit, a Stim circuit or model, or the path of one.
        effort: How long to search, in units of a few seconds. It is counted in steps, not time.
        seed: That of the search.
    """
    work = _WORK * checked_chance("effort", effort, 10**6)
    rng = np.random.Generator(np.random.PCG64(checked_count("seed", seed, 0, 2**63)))
    if isinstance(source, Code):
        kinds = {"X": source, "Z": source.dual} if isinstance(source, CSSCode) else {"": source}
        found = {
            kind: bounds(one.check_matrix(), signatures_of(one), rng, work / len(kinds))
            for kind, one in kinds.items()
        }
        each = ([f"{kind}{bit}" for bit in one.faults] for kind, one in found.items())
        faults = min(filter(None, each), key=len, default=[])
        return Distance(min(one.least for one in found.values()), len(faults) or None, faults)
    problem = source if isinstance(source, Problem) else DetectorProblem(source)
    if not isinstance(problem, DetectorProblem):
        raise InputError("only a circuit's problem has a distance of its own; give its code")
    return _of_circuit(problem, rng, work)


def signatures_of(code: Code) -> Words:
    """A word for each bit. Their sum over an error with no defects is 0 if that is harmless."""
    if (signatures := code.signatures()) is None and isinstance(code, CSSCode):
        raise InputError(f"{code!r} is too large to solve for its logical operators")
    if not code.k:
        raise InputError(f"{code!r} stores nothing (k = 0), so it has no distance")
    return random_words(code.n) if signatures is None else signatures


def _of_circuit(problem: DetectorProblem, rng: np.random.Generator, work: float) -> Distance:
    code, (flips, rates) = problem.code, problem.faults()
    if not (code.observable_count and rates.any()):
        raise InputError("a circuit needs noise and an observable to have a distance")
    checks, needed = code.check_matrix(), code.needed_checks
    felt = (checks if needed is None else checks[needed]).getnnz(axis=0) > 0
    felt |= code.signatures() != 0
    # If each part that matters is also a fault by itself, then no joint fault is of any help.
    if problem.priors[felt].all():
        flips = sparse.identity(code.n, np.uint8, "csc")[:, felt]
    else:
        flips = flips[:, rates > 0]
    effects = mod2(checks.astype(np.int32) @ flips).tocsr()
    signatures = sums_by_column(flips, code.signatures())
    least, faults = bounds(effects[effects.getnnz(axis=1) > 0], signatures, rng, work)
    symptoms = {"D": effects[:, faults], "L": mod2(code.observable_matrix() @ flips[:, faults])}
    words = [
        " ".join(
            f"{kind}{x}" for kind, one in symptoms.items() for x in sorted(one[:, i].nonzero()[0])
        )
        for i in range(len(faults))
    ]
    return Distance(least, len(words) or None, words)
