"""Draws and decodes the chunks of one point."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fibcode.codes import make_code
from fibcode.codes.base import Code
from fibcode.codes.bits import Bits, as_bits
from fibcode.codes.rounds import NoisyRounds
from fibcode.decoders import make_decoder
from fibcode.decoders.base import Result
from fibcode.noise import NOISE_MODELS, NoiseModel, bernoulli
from fibcode.registry import lookup
from fibcode.sampling.chunks import chunk_shots
from fibcode.sampling.point import Counts, Point

DRAW_SITES = 2**18
"""Errors are drawn about this many bits at a time, whatever the size of the chunk."""


def task_of(point: Point) -> Code:
    """What the point's decoder decodes: its code, or rounds of it."""
    code = make_code(point.code, point.L, **point.code_options)
    return NoisyRounds(code, point.rounds, point.q) if point.rounds else code


class Sampler:
    """A point's code, noise model and decoder. Several threads may share it."""

    def __init__(self, point: Point, **decoder_extras: Any) -> None:
        self.point = point
        self.code = task_of(point)
        self.noise: NoiseModel = lookup("noise model", point.noise, NOISE_MODELS)
        self.decoder = make_decoder(
            point.decoder, self.code, point.p, point.noise, **point.options, **decoder_extras
        )
        self._reference = Sampler(point.alone()[1]) if point.reference else None

    def warm_up(self) -> None:
        """Decode one shot, so that no chunk's time includes loading compiled code."""
        self.run(0, shots=1)

    def errors(self, chunk: int, shots: int | None = None) -> Iterator[Bits]:
        """A chunk's errors, in batches. They depend on nothing but the point and `chunk`."""
        rng = np.random.Generator(np.random.SFC64(self.point.stream(chunk)))
        shots = shots or chunk_shots(chunk, self.code.n)
        batch = max(1, DRAW_SITES // self.code.n)
        sizes = [min(batch, shots - start) for start in range(0, shots, batch)]
        # The draws are the same for every decoder, but one that needs many shots gets several.
        joined = -(-self.decoder.least_shots // batch)
        for start in range(0, len(sizes), joined):
            drawn = [self._draw(rng, self.code, size) for size in sizes[start : start + joined]]
            yield drawn[0] if len(drawn) == 1 else np.concatenate(drawn)

    def _draw(self, rng: np.random.Generator, code: Code, shots: int) -> Bits:
        if isinstance(code, NoisyRounds):
            flips = self._draw(rng, code.code, shots * code.rounds).reshape(shots, code.rounds, -1)
            q = self.point.p if code.q is None else code.q
            wrong = bernoulli(rng, q, (shots, code.rounds, code.shape[1] - code.code.n))
            return np.concatenate([flips, wrong], axis=2)
        drawn = self.noise(rng, self.point.p, shape := (shots, *code.shape))
        return as_bits(drawn, shape, f"the output of the noise model {self.point.noise!r}")

    def decode(self, errors: Bits) -> tuple[Result, NDArray[np.bool_]]:
        """The decoder's result, from the syndromes alone, and which shots it failed."""
        result = self.decoder.decode_batch(self.code.syndrome(errors))
        return result, self.code.fails(errors, result.correction) | result.heralded

    def run(self, chunk: int, shots: int | None = None) -> Counts:
        """The counts of a chunk. `shots` overrides its size."""
        start, total = time.thread_time(), Counts()
        for errors in self.errors(chunk, shots):
            (_, heralded, iterations), failed = self.decode(errors)
            total += Counts(
                len(errors),
                int(np.count_nonzero(failed)),
                int(np.count_nonzero(heralded)),
                int(iterations.sum()),
                int(iterations @ iterations),
            )
            if self._reference:
                paused = time.thread_time()
                _, theirs = self._reference.decode(errors)
                both = int(np.count_nonzero(failed & theirs))
                total += Counts(reference_failures=int(theirs.sum()), shared_failures=both)
                start += time.thread_time() - paused
        return replace(total, seconds=time.thread_time() - start)
