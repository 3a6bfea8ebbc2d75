"""The general-purpose peer: `ldpc`'s belief propagation and ordered statistics, on plain checks."""

from queue import Empty, SimpleQueue

import ldpc
import numpy as np
from scipy import sparse

from fibcode.codes.base import Code
from fibcode.codes.bits import Bits
from fibcode.decoders.base import Decoder, Result, checked_rate
from fibcode.errors import InputError
from fibcode.noise import flip_rate

SWEEPS = 50
ORDER = 7
MAX_SIZE = 128
"""Here a shot that needs the elimination takes seconds, some 25 times as long as at L = 64."""


class BpOsdDecoder(Decoder):
    """Product-sum for up to 50 sweeps, then a combination sweep of order 7 (OSD-CS).

    It weighs each bit by its flip rate under `noise`, and never gives up. Its iterations are the
    sweeps. `ldpc` holds the GIL, so more `threads` are safe but no faster.
    """

    def __init__(self, code: Code, p: float, *, noise: str = "iid", threads: int = 1) -> None:
        super().__init__(code, threads)
        self.p = checked_rate(p)
        if code.size > MAX_SIZE:
            raise InputError(f"BP+OSD is too slow above L = {MAX_SIZE}; got L = {code.size}")
        self._rate = flip_rate(noise, self.p)
        self._checks = _check_matrix(code)
        # An `ldpc` decoder keeps the shot in hand as its state, so each thread borrows its own.
        self._idle: SimpleQueue[ldpc.BpOsdDecoder] = SimpleQueue()

    def decode_block(self, syndromes: Bits, preimages: Bits) -> Result:
        try:
            worker = self._idle.get_nowait()
        except Empty:
            worker = self._new_worker()
        flat = syndromes.reshape(len(syndromes), -1)
        corrections = np.zeros_like(preimages)
        sweeps = np.zeros(len(flat), np.int64)
        # On an empty syndrome `ldpc` would report the sweeps of the shot before.
        for shot in np.flatnonzero(flat.any(1)):
            corrections[shot] = worker.decode(flat[shot]).reshape(self.code.shape)
            sweeps[shot] = worker.iter
        self._idle.put(worker)
        return Result(corrections, np.zeros(len(flat), np.bool_), sweeps)

    def _new_worker(self) -> ldpc.BpOsdDecoder:
        return ldpc.BpOsdDecoder(
            self._checks,
            error_rate=self._rate,
            max_iter=SWEEPS,
            bp_method="product_sum",
            schedule="parallel",
            osd_method="osd_cs",
            # Only k bits lie outside the pivots, and `ldpc` writes past them if asked for more.
            osd_order=min(ORDER, self.code.k),
            input_vector_type="syndrome",
        )


def _check_matrix(code: Code) -> sparse.csr_matrix:
    """Column `i` is the syndrome of bit `i`. Built one lattice row at a time, to stay small."""
    rows, columns = code.shape
    blocks = []
    for y in range(rows):
        flips = np.eye(columns, code.n, y * columns, np.uint8).reshape(columns, rows, columns)
        blocks.append(sparse.csr_matrix(code.syndrome(flips).reshape(columns, -1)))
    return sparse.vstack(blocks).T.tocsr()
