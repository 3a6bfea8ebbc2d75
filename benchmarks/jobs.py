"""What a simulation job spends on anything but decoding."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from timing import ROUNDS, Estimate, race

from fibcode import FibonacciCode, Result
from fibcode.decoders.pairing.plan import Plan
from fibcode.execution.steps import warm
from fibcode.sampling.point import Point
from fibcode.sampling.sampler import Sampler
from fibcode.study.load import load_study


def overhead() -> Iterator[dict[str, object]]:
    """Noise, syndromes and counting, at each L's lowest rate of bit flips in the paper's study."""
    points = [task.point for task in load_study("paper").tasks("replication").values()]
    points = [point for point in points if point.noise == "iid"]
    for size in sorted({point.L for point in points}):
        lowest = min((point for point in points if size == point.L), key=lambda point: point.p)
        sampler = Sampler(lowest)
        shots = 2**23 // sampler.code.n
        job, decoding = np.transpose([_timed(sampler, shots) for _ in range(ROUNDS + 1)][1:])
        yield {
            "L": size,
            "p": lowest.p,
            "µs a shot": Estimate.of(job * 1e6 / shots),
            "% not decoding": Estimate.of(100 * (1 - decoding / job)),
        }


def start_up() -> Iterator[dict[str, object]]:
    """A whole job of ten shots, with warm caches: in a new Python, and forked as on one machine."""
    for size in (8, 64):
        with tempfile.TemporaryDirectory() as folder:
            Plan.build(FibonacciCode(size)).save(Path(folder, "symmetry.json"))
            job, plain = partial(_job, Point(size, 0.2), Path(folder)), dict(os.environ)
            with warm.serving():
                new, forked = race(partial(job, plain), job)
        yield {
            "L": size,
            "new, seconds": Estimate.of(new),
            "forked, seconds": Estimate.of(forked),
            "ratio": Estimate.of(new / forked),
        }


def _timed(sampler: Sampler, shots: int) -> tuple[float, float]:
    """The CPU seconds of a chunk, and of the decoding within it."""
    decode_batch, spent = sampler.decoder.decode_batch, []

    def timed(*given: Any) -> Result:
        start = time.thread_time()
        result = decode_batch(*given)
        spent.append(time.thread_time() - start)
        return result

    with patch.object(sampler.decoder, "decode_batch", timed):
        return sampler.run(0, shots).seconds, sum(spent)


def _job(point: Point, folder: Path, env: dict[str, str] | None = None) -> None:
    (folder / "ledger.csv").unlink(missing_ok=True)
    job = {
        "rule": "simulate",
        "step": "fibcode.execution.steps.simulate:simulate",
        "root": ".",
        "inputs": {"symmetry": ["symmetry.json"]},
        "outputs": {"counts": "point.csv"},
        "settings": {
            "point": asdict(point),
            "fingerprint": "benchmark",
            "budgets": [{"max_shots": 10}],
            "ledger": "ledger.csv",
        },
    }
    command = [sys.executable, "-m", "fibcode.execution.steps", "1", "job.log"]
    subprocess.run(command, input=json.dumps(job), text=True, cwd=folder, env=env, check=True)
