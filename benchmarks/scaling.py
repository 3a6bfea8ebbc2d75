"""How the elimination engine's cost grows with L and shrinks with threads."""

import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from timing import Estimate, race, syndromes

from fibcode import FibonacciCode, ProbeDecoder
from fibcode.decoders.simd.native import aligned, compiled
from fibcode.decoders.simd.vectors import LatticePass, VectorLayout, loop

SIZES = (8, 16, 32, 64, 128, 256)
_FRESH = """
import sys, time, numpy as np, fibcode
start = time.perf_counter()
decoder = fibcode.ProbeDecoder(fibcode.FibonacciCode(int(sys.argv[1])), 0.25)
seconds = time.perf_counter() - start
errors = np.random.default_rng(0).random((100, *decoder.code.shape)) < 0.25
decoder.decode_batch(decoder.code.syndrome(errors))
print(seconds, open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def iterations() -> Iterator[dict[str, object]]:
    """One iteration within whole decodes at p = 0.25, and the kernel against the CPU's limit.

    The limit is the rate of a loop of vector adds and mins that touches no memory. The kernel's
    own count leaves out its loads, stores and shuffles. Time grows faster than that count where the
    tables outgrow a cache.
    """
    calls, units, kernels = [], [], []
    for size in SIZES:
        decoder = ProbeDecoder(FibonacciCode(size), 0.25)
        code, engine = decoder.code, decoder.engine
        batch = syndromes(code, 0.25, 2**18 // code.n)
        bare, bare_operations = _bare_loop(engine.layout)
        calls += [partial(decoder.decode_batch, batch)]
        calls += [partial(engine.votes, batch, code.preimage(batch)), bare]
        units += [calls[-3]().iterations.sum(), len(batch) * engine.kernel.operations]
        units += [bare_operations]
        kernels.append(engine.kernel)
    times = race(*calls, rounds=21, seconds=0.05) / np.array(units)[:, None]
    for index, (iteration, kernel, bare) in enumerate(times.reshape(len(SIZES), 3, -1)):
        yield {
            "L": SIZES[index],
            "µs an iteration": Estimate.of(iteration * 1e6),
            "growth from L/2": Estimate.of(iteration / times[3 * index - 3]) if index else "",
            "vector operations": f"{kernels[index].operations:,}",
            "KiB of tables": f"{kernels[index].scratch_bytes / 1024:,.1f}",
            "% of the limit": Estimate.of(100 * bare / kernel),
        }


def large() -> Iterator[dict[str, object]]:
    """Building a decoder in a new process, imports included, and decoding 100 shots (Linux)."""
    for size in SIZES[-2:] if sys.platform == "linux" else ():
        command = [sys.executable, "-c", _FRESH, str(size)]
        runs = np.array([subprocess.check_output(command).split() for _ in range(3)], float)
        yield {
            "L": size,
            "seconds to build": Estimate.of(runs[:, 0]),
            "peak MB": Estimate.of(runs[:, 1] / 1024),
        }


def threads() -> Iterator[dict[str, object]]:
    """`decode_batch` with `threads=2` against one, at p = 0.25.

    In a round, each is called for a second, and its best call counts. Two bare loops, side by side
    against in turn, show what the machine's second core is worth.
    """
    for size in SIZES[:5]:
        code = FibonacciCode(size)
        batch = syndromes(code, 0.25, 2**23 // code.n)
        decoders = [ProbeDecoder(code, 0.25, threads=count) for count in (1, 2)]
        bare, _ = _bare_loop(decoders[0].engine.layout, turns=20_000_000)
        one, two, in_turn, side_by_side = race(
            *(partial(decoder.decode_batch, batch) for decoder in decoders),
            *(partial(_twice, bare, count) for count in (1, 2)),
            rounds=11,
            seconds=1,
        )
        yield {
            "L": size,
            "speed-up": Estimate.of(one / two),
            "bare loops' speed-up": Estimate.of(in_turn / side_by_side),
        }


def _twice(call: partial, threads: int) -> None:
    with ThreadPoolExecutor(threads) as pool:
        for done in [pool.submit(call), pool.submit(call)]:
            done.result()


def _bare_loop(layout: VectorLayout, chains: int = 12, turns: int = 200_000) -> tuple[partial, int]:
    """Independent chains of adds and mins, which stay in registers."""
    kind, body = LatticePass(layout).type, []
    for k in range(chains):
        body.insert(0, f"%a{k} = phi {kind} [splat (i16 {k}), %entry], [%c{k}, %loop]")
        body += [
            f"%b{k} = add {kind} %a{k}, %step",
            f"%c{k} = call {kind} @llvm.smin({kind} %b{k}, {kind} %step)",
        ]
    stores = "".join(f"store volatile {kind} %c{k}, ptr %output\n" for k in range(chains))
    source = loop("run", "%n", body).replace("ret void", f"{stores}ret void")
    source = source.replace("entry:", f"entry:\n%step = load {kind}, ptr %constants")
    memory = [aligned(layout.vector_bytes) for _ in range(4)]
    return partial(compiled(source), *memory, count=turns), 2 * chains * turns
