"""Ordered statistics: from beliefs about a codeword's bits to the codewords that suit them best.

The k surest bits that are independent, the pivots, fix one codeword. That one is tried, and so are
those that contradict one pivot, or a few of the least sure. Rows are packed into words throughout.
"""

from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from fibcode.codes.base import Code, generators
from fibcode.codes.bits import Bits
from fibcode.codes.fibonacci import FibonacciCode
from fibcode.codes.packed import Words, ones, packed
from fibcode.jit import jit

MAX_BELIEF = 511
"""The largest magnitude of a belief."""

_DOUBTED_PIVOTS = 8
"""Pairs are drawn from this many of the least sure pivots."""

_MAX_WORDS_WEIGHED = 2**14
"""Fewer pairs are tried if they would mean weighing more than about this many words."""

_ONE = np.uint64(1)


class OrderedStatistics:
    """The finishing step, cheap enough to follow every sweep because there are only k unknowns."""

    def __init__(self, code: Code) -> None:
        basis = generators(code)
        self._parities = packed(basis.reshape(code.k, code.n).T)
        # The Fibonacci code's words grow from their messages faster than they can be summed.
        self._basis = packed(basis[:0] if isinstance(code, FibonacciCode) else basis)
        # Pivot k stands for none. The pairs whose pivots were found last are the likeliest wrong.
        pairs = [(code.k, code.k), *combinations(range(code.k + 1)[-_DOUBTED_PIVOTS - 1 :], 2)]
        pairs.sort(key=sum, reverse=True)
        words = code.shape[0] * self._basis.shape[2]
        self._pairs = np.array(pairs[: max(1, _MAX_WORDS_WEIGHED // (max(1, code.k) * words))])

    def improve(
        self,
        beliefs: NDArray[np.int16],
        words: Bits,
        shots: NDArray[np.intp],
        errors: Bits,
        weights: NDArray[np.int64],
    ) -> NDArray[np.int64]:
        """Find an error for each of `words`, and return the weights of those found.

        A belief is positive if the codeword is thought to have a 0 there. An error that is lighter
        than its shot's entry in `weights` replaces that, and its entry in `errors`.
        """
        found = np.empty(len(shots), np.int64)
        tables = self._parities, self._basis, self._pairs
        flat = beliefs.reshape(len(shots), -1)
        _improve(flat, packed(words), shots, *tables, errors, weights, found)
        return found


@jit
def _improve(
    beliefs: NDArray[np.int16],
    words: Words,
    shots: NDArray[np.intp],
    parities: Words,
    basis: Words,
    pairs: NDArray[np.int64],
    errors: Bits,
    weights: NDArray[np.int64],
    found: NDArray[np.int64],
) -> None:
    _, rows, parts = words.shape
    columns, k = errors.shape[2], pairs[0, 0]
    messages = np.empty((parities.shape[1], k + 1), np.uint64)
    # Codeword j < k has a 1 on pivot j and on no other. Codeword k agrees with the beliefs.
    codewords = np.empty((rows, parts, k + 1), np.uint64)
    flat = codewords.reshape(rows * parts, k + 1)
    base = np.empty(rows * parts, np.uint64)
    for row, shot in enumerate(shots):
        _solve(beliefs[row], parities, messages)
        if len(basis) == k:
            _encode(messages, basis, flat)
        else:
            codewords[0] = messages
            _grow(codewords, min(k, 64))
        for i, word in enumerate(words[row].ravel()):
            base[i], flat[i, k] = word ^ flat[i, k], 0
        found[row], first, second, third = _lightest(base, flat, pairs)
        if found[row] < weights[shot]:
            weights[shot] = found[row]
            for i in range(rows * parts):
                word = base[i] ^ flat[i, first] ^ flat[i, second] ^ flat[i, third]
                error = errors[shot, i // parts, 64 * (i % parts) :]
                for x in range(min(64, columns - 64 * (i % parts))):
                    error[x] = word >> np.uint64(x) & _ONE


@jit
def _encode(messages: Words, basis: Words, codewords: Words) -> None:
    """Make `codewords[:, j]` the sum of the words of `basis` that `messages[:, j]` names."""
    codewords[:] = 0
    named = np.empty(codewords.shape[1], np.uint64)
    for bit in range(len(basis)):
        for j in range(len(named)):
            named[j] = -(messages[bit // 64, j] >> np.uint64(bit % 64) & _ONE)
        for i, word in enumerate(basis[bit].ravel()):
            for j in range(len(named)):
                codewords[i, j] ^= word & named[j]


@jit
def _solve(beliefs: NDArray[np.int16], parities: Words, messages: Words) -> None:
    """Gauss-Jordan elimination on the messages, `messages[:, j]`, surest bit first.

    `parities[site]` says which bits of a message add up to a codeword's bit at `site`.
    """
    parts, k = messages.shape[0], messages.shape[1] - 1
    messages[:] = 0
    for j in range(k):
        messages[j // 64, j] = _ONE << np.uint64(j % 64)

    # A bucket sort: a linked list of sites for each magnitude.
    heads, links = np.full(MAX_BELIEF + 1, -1, np.int32), np.empty(len(beliefs), np.int32)
    for site in range(len(beliefs)):
        magnitude = np.uint64(abs(beliefs[site]))
        links[site], heads[magnitude] = heads[magnitude], site

    hit = np.empty(k + 1, np.uint64)
    rank, sureness, site = 0, MAX_BELIEF + 1, -1
    while rank < k:
        site = links[site] if site >= 0 else site
        while site < 0:
            sureness -= 1
            site = heads[sureness]
        hit[:] = 0
        for part in range(parts):
            parity = parities[site, part]
            for j in range(k + 1):
                hit[j] ^= -(ones(messages[part, j] & parity) & 1)
        pivot = rank
        while pivot < k and not hit[pivot]:
            pivot += 1
        if pivot == k:
            continue
        if beliefs[site] < 0:
            hit[k] = ~hit[k]
        hit[pivot] = hit[rank]
        for part in range(parts):
            chosen = messages[part, pivot]
            messages[part, pivot] = messages[part, rank]
            for j in range(k + 1):
                messages[part, j] ^= chosen & hit[j]
            messages[part, rank] = chosen
        rank += 1


@jit
def _grow(codewords: Words, width: int) -> None:
    """Eq. 2 on packed rows, `codewords[y, :, j]`, of which each word holds `width` bits."""
    rows, parts, count = codewords.shape
    last, mask = np.uint64(width - 1), ~np.uint64(0) >> np.uint64(64 - width)
    for y in range(rows - 1):
        for part in range(parts):
            before, after = (part - 1) % parts, (part + 1) % parts
            for j in range(count):
                middle = codewords[y, part, j]
                left = middle << _ONE | codewords[y, before, j] >> last
                right = middle >> _ONE | codewords[y, after, j] << last
                codewords[y + 1, part, j] = (left ^ middle ^ right) & mask


@jit
def _lightest(base: Words, flips: Words, pairs: NDArray[np.int64]) -> tuple[int, int, int, int]:
    """The least weight of `base` plus a pair in `pairs` plus any of `flips`, and those three."""
    words, count = flips.shape
    weights = np.empty(count, np.int64)
    best = (64 * words + 1, 0, 0, 0)
    for pair in range(len(pairs)):
        first, second = pairs[pair, 0], pairs[pair, 1]
        weights[:] = 0
        for i in range(words):
            word = base[i] ^ flips[i, first] ^ flips[i, second]
            for j in range(count):
                weights[j] += ones(word ^ flips[i, j])
        for j in range(count):
            if weights[j] < best[0]:
                best = (weights[j], first, second, j)
    return best
