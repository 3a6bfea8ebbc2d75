"""What a faulty ancilla spreads to the data, and the order of terms under which that hurts least.

A fault halfway through a check flips all the qubits that the check has yet to read: a *hook*.
"""

import numpy as np
from scipy import sparse

from fibcode.codes.css import CSSCode
from fibcode.codes.packed import Words
from fibcode.codes.solver import mod2, sums_by_column
from fibcode.noise import uniform
from fibcode.noise.logicals import Numbers, lightest_pair


class Hooked:
    """A code's bit flips and the hooks of its X checks, as faults.

    Args:
        code: The code.
        signatures: Its own.
        reads: For each layer and each X check, the qubit that the check reads then, or -1.
    """

    def __init__(self, code: CSSCode, signatures: Words, reads: Numbers) -> None:
        orders = (qubits[qubits >= 0] for qubits in reads.T)
        faults = [[qubit] for qubit in range(code.n)]
        faults += [one[cut:].tolist() for one in orders for cut in range(2, len(one) - 1)]
        starts, qubits = np.cumsum([0, *map(len, faults)]), np.concatenate(faults)
        flips = sparse.csc_matrix((np.ones(len(qubits), np.uint8), qubits, starts))
        self._dense = mod2(code.hz @ flips).toarray().astype(np.uint8)
        self._signatures = sums_by_column(flips, signatures)
        self._found = np.zeros(len(self._dense) + 3, np.int64)
        self.work = 2e5 + len(faults) ** 2 * (1 + len(self._dense) // 64) / 2
        """That of one try."""

    def score(self, rng: np.random.Generator, tries: int) -> tuple[int, int]:
        """After so many more tries: the lightest logical error met, and minus how often it was."""
        for _ in range(tries):
            order = np.argsort(uniform(rng, len(self._signatures)), kind="stable")
            lightest_pair(self._dense.take(order, axis=1), self._signatures[order], self._found)
        least = int(np.argmax(self._found > 0))
        return least, -int(self._found[least])


def best_of(rivals: list[Hooked], rng: np.random.Generator, work: float) -> int:
    """Which has the greatest distance. The first wins a tie.

    Half drop out after each stage, and the rest get their tries (Karnin and others, 2013).
    """
    left, stages = list(range(1, len(rivals))), len(rivals).bit_length() + 1

    def scores(numbers: list[int]) -> dict[int, tuple[int, int]]:
        tries = 1 + int(min(1000, work / stages / rivals[0].work) / len(numbers))
        return {number: rivals[number].score(rng, tries) for number in numbers}

    while len(left) > 1:
        left = sorted(left, key=scores(left).__getitem__, reverse=True)[: (len(left) + 1) // 2]
    last = scores([0, *left])
    return max(last, key=lambda number: last[number][0])
