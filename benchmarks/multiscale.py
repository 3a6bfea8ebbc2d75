"""The multiscale decoder against its rivals on the same errors: failure rates and CPU time.

python benchmarks/multiscale.py
"""

import time

import numpy as np

from fibcode import Decoder, FibonacciCode
from fibcode.analysis.intervals import binomial_interval
from fibcode.codes.bits import Bits
from fibcode.decoders import make_decoder
from fibcode.noise import NOISE_MODELS
from fibcode.registry import lookup

SEED = 0
TURNS = 8
"""The decoders take turns on this many parts of the errors, so a busy spell slows them alike."""

CASES = [
    # L, noise, p, shots, and the rivals besides the probe decoder
    (8, "iid", 0.10, 40_000, ["maximum-likelihood", "bp-osd"]),
    (16, "iid", 0.20, 2_000, ["bp-osd"]),
    (16, "iid", 0.22, 20_000, ["maximum-likelihood"]),
    (32, "iid", 0.20, 160, ["bp-osd"]),
    (32, "iid", 0.25, 8_000, []),
    (64, "iid", 0.30, 8_000, []),
    (64, "iid", 0.32, 8_000, []),
    (64, "iid", 0.35, 1_000, []),
    (64, "spanning", 0.18, 2_000, []),
]


def contest(decoders: list[Decoder], errors: Bits) -> tuple[np.ndarray, np.ndarray]:
    """Each decoder's failures and CPU seconds, once it is compiled."""
    failures, seconds = np.zeros(len(decoders), int), np.zeros(len(decoders))
    code = decoders[0].code
    for decoder in decoders:
        decoder.decode_batch(code.syndrome(errors[:8]))
    for part in np.array_split(errors, TURNS):
        syndromes = code.syndrome(part)
        for i, decoder in enumerate(decoders):
            start = time.process_time()
            corrections = decoder.decode_batch(syndromes).correction
            seconds[i] += time.process_time() - start
            failures[i] += (corrections != part).any((1, 2)).sum()
    return failures, seconds


def main() -> None:
    print("| L | noise | p | shots | decoder | failure rate (95%) | µs a shot | time / probe's |")
    print("|---" * 8 + "|")
    rng = np.random.default_rng(SEED)
    for size, noise, p, shots, rivals in CASES:
        code, names = FibonacciCode(size), ["probe", "multiscale", *rivals]
        errors = lookup("noise model", noise, NOISE_MODELS)(rng, p, (shots, *code.shape))
        failures, seconds = contest([make_decoder(name, code, p, noise) for name in names], errors)
        rates = binomial_interval(failures, shots)
        for name, rate, low, high, spent in zip(names, *rates, seconds, strict=True):
            print(
                f"| {size} | {noise} | {p:.2f} | {shots} | {name} "
                f"| {rate:.4f} ({low:.4f} to {high:.4f}) "
                f"| {spent / shots * 1e6:.1f} | {spent / seconds[0]:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
