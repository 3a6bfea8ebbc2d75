"""An upper bound on a circuit's distance, by random information sets (Lee and Brickell, 1988)."""

import numpy as np

from fibcode.codes.matrix import ObservedCode
from fibcode.noise import uniform
from fibcode.noise.logicals import lightest_pair


def lightest_logicals(code: ObservedCode, rng: np.random.Generator, tries: int) -> tuple[int, int]:
    """The fewest faults found that flip an observable and no detector, and how often so few did.

    Each try eliminates the checks with their columns in a random order. Any two columns, with the
    pivots that they sum to, then flip no detector.

    >>> from fibcode import make_code, make_problem
    >>> toric = make_code("two-polynomial", 4, f="1 + x", g="1 + y")
    >>> problem = make_problem(toric, 0.001, "circuit", rounds=2)
    >>> lightest_logicals(problem.code, np.random.default_rng(0), tries=5)[0]
    4
    """
    checks = code.check_matrix()
    checks = checks if code.needed_checks is None else checks[code.needed_checks]
    bits = np.flatnonzero(checks.getnnz(axis=0))
    dense, signatures = checks[:, bits].toarray(), code.signatures()[bits]
    found = np.zeros(len(dense) + 3, np.int64)
    found[1] = np.count_nonzero(np.delete(code.signatures(), bits))
    for _ in range(tries):
        order = np.argsort(uniform(rng, len(bits)), kind="stable")
        lightest_pair(dense.take(order, axis=1), signatures[order], found)
    least = int(np.flatnonzero(found)[0])
    return least, int(found[least])
