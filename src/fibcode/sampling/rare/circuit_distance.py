"""An upper bound on a circuit's distance, by random information sets (Lee and Brickell, 1988)."""

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.matrix import ObservedCode
from fibcode.codes.packed import Words, ones, packed, row_reduce
from fibcode.jit import jit
from fibcode.noise import uniform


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
        reduced, pivots = row_reduce(dense.take(order, axis=1))
        reduced, words = reduced[: len(pivots)], signatures[order]
        words = words ^ np.bitwise_xor.reduce(reduced * words[pivots, None], axis=0)
        _count_pairs(packed(reduced.T).T.copy(), words, found)
    least = int(np.flatnonzero(found)[0])
    return least, int(found[least])


@jit
def _count_pairs(columns: Words, signatures: Words, found: NDArray[np.int64]) -> None:
    """Tally by weight the pairs that flip an observable, unless a lighter one is known."""
    least = np.argmax(found > 0) if found.any() else len(found)
    weights = np.empty(len(signatures), np.int64)
    for first in range(len(signatures)):
        weights[:first] = 2
        for words in columns:
            for second in range(first):
                weights[second] += ones(words[first] ^ words[second])
        for second in range(first):
            if weights[second] <= least and signatures[first] != signatures[second]:
                least = weights[second]
                found[least] += 1
