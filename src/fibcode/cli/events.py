"""What `fibcode decode` does with a matrix or a model: streams events through a decoder."""

from collections.abc import Callable, Iterator
from math import sqrt
from pathlib import Path

from fibcode.cli.plausibility import defect_spread
from fibcode.cli.suspects import Tally
from fibcode.codes.bits import Bits
from fibcode.decoders.base import Decoder, Result
from fibcode.files import Format
from fibcode.files.events import RAW, read_events
from fibcode.files.output import write_shots
from fibcode.noise.base import Problem
from fibcode.noise.detectors import DetectorProblem

DENSE, EXCESS, LEAST_EVENTS = 0.15, 3, 100
"""Events are implausible if this share of the detectors fire, which is so many times what the
model causes. Fewer events than the last tell nothing."""


def decode_events(
    decoder: Decoder,
    problem: Problem,
    path: Path,
    form: Format | None,
    out: Path,
    out_format: Format | None,
    note: Callable[[Result], None],
) -> str:
    """Write each shot's observables, or with none its correction. Returns a line on any heralds."""
    (count,), heralded, shots, events = problem.code.syndrome_shape, Tally(), 0, 0
    sizes = {}
    if isinstance(problem, DetectorProblem):
        sizes["observables"] = problem.code.observable_count
        sizes["measurements"] = getattr(problem.source, "num_measurements", 0)

    def answers() -> Iterator[Bits]:
        nonlocal shots, events
        for batch in read_events(path, count, form, **sizes):
            note(result := decoder.decode_batch(batch))
            heralded.add(result.heralded, shots)
            shots, events = shots + len(batch), events + int(batch.sum())
            yield result.correction if result.observables is None else result.observables

    write_shots(out, answers(), out_format)
    lines = [heralded.as_heralds(shots)]
    if sizes and events >= max(LEAST_EVENTS, DENSE * shots * count):
        mean, deviation = defect_spread(problem)
        if events / shots > EXCESS * mean + 6 * deviation / sqrt(shots):
            lines.append(
                f"no answer can be trusted: a shot has {events / shots:.3g} events, where the "
                f"model causes {mean:.3g}. The file may hold {RAW}, or be another circuit's"
            )
    if isinstance(problem, DetectorProblem) and heralded.count and not problem.priors.any():
        lines.append("the model has no noise, so it can cause no event")
    elif sizes and heralded.count:
        lines.append("if the model cannot cause those events, it is not that of their circuit")
    return "; ".join(filter(None, lines))
