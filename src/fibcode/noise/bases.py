"""Finds the two bases of a CSS circuit from its detector error model alone.

A Y fault has the symptoms of an X fault and of a Z fault together, and the model has those two as
well. So the faults that are no such union tie symptoms of one basis only.
"""

import numpy as np

from fibcode.forest import join, root
from fibcode.jit import jit
from fibcode.noise.mechanisms import Hashes, Mechanisms, Numbers, symptom

_MAX_GROUPS = 8
"""A fault whose symptoms lie in more groups than this is not tried as a union."""


def bases_of(faults: Mechanisms, hashes: Hashes) -> Numbers:
    """The basis of each symptom. Basis 0 has no observables, and may be empty.

    A model with no such split has all its symptoms in one basis.
    """
    lightest_first = np.argsort(np.diff(faults.starts)[faults.lines], kind="stable")
    groups = _groups(faults, hashes, lightest_first)
    is_observed = np.isin(groups, groups[faults.detectors :])
    return np.unique(np.append(-1, np.where(is_observed, groups, -1)), return_inverse=True)[1][1:]


@jit
def _groups(faults: Mechanisms, hashes: Hashes, order: Numbers) -> Numbers:
    """For each symptom, the first of those that it is tied to."""
    parents, roots = np.arange(len(faults.keys)), np.empty(_MAX_GROUPS + 1, np.int64)
    sums = np.empty(_MAX_GROUPS + 1, np.uint64)
    for fault in order:
        line, count, detected = faults.lines[fault], 0, 0
        entries = range(faults.starts[line], faults.starts[line + 1])
        for entry in entries:
            own = symptom(faults, fault, entry)
            roots[count], sums[count], piece = root(parents, own), 0, 0
            while roots[piece] != roots[count]:
                piece += 1
            sums[piece] ^= faults.keys[own]
            detected |= (own < faults.detectors) << piece
            count += piece == count
            if count > _MAX_GROUPS:
                break
        if count > _MAX_GROUPS or not _is_union(hashes, sums[:count], detected):
            for entry in entries:
                join(parents, roots[0], symptom(faults, fault, entry))
    for one in range(len(parents)):
        parents[one] = parents[parents[one]]
    return parents


@jit
def _is_union(hashes: Hashes, pieces: Hashes, detected: int) -> bool:
    """Whether the pieces can be dealt into two faults of the model, each with some detector."""
    for chosen in range(1, 1 << (len(pieces) - 1)):
        first, second = np.uint64(0), np.uint64(0)
        for piece, hashed in enumerate(pieces):
            if chosen >> piece & 1:
                first ^= hashed
            else:
                second ^= hashed
        if detected & chosen and detected & ~chosen and _has(hashes, first) & _has(hashes, second):
            return True
    return False


@jit
def _has(hashes: Hashes, wanted: np.uint64) -> bool:
    return hashes[min(np.searchsorted(hashes, wanted), len(hashes) - 1)] == wanted  # type: ignore[call-overload]
