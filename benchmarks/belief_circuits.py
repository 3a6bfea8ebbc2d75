"""Failures against time on Stim circuits, with the belief decoder's confidence and latency."""

import multiprocessing
import time
from collections.abc import Callable, Iterator
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import stim
from circuit_rivals import DECODERS, Predict
from matplotlib.axes import Axes
from timing import percent, rounded

from fibcode import BeliefDecoder, TwoPolynomialCode, memory_circuit
from fibcode.analysis.intervals import binomial_interval
from fibcode.figures.style import COLOURS, GREY, MARKERS, PAGE, panels, styled

SEED = 2002
MOST_SHOTS, ENOUGH_FAILURES = 100_000, 1000
LEAST_SHOTS, PATIENCE = 60, 4
CALIBRATION_SHOTS, LATENCY_SHOTS = 20_000, 300
RISKS = [0, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.001]

Row = dict[str, object]


class Score(NamedTuple):
    shots: int = 0
    failures: int = 0
    seconds: float = 0


def standard_circuits() -> dict[str, stim.Circuit]:
    """Their rates are high, so that slow decoders fail often enough to be measured."""

    def bicycle(length: int, rounds: int, p: float) -> stim.Circuit:
        code = TwoPolynomialCode("x^3 + y + y^2", "y^3 + x + x^2", f"x^{length}, y^6")
        return memory_circuit(code, p, rounds)

    def from_stim(task: str, distance: int, p: float) -> stim.Circuit:
        kinds = "after_clifford_depolarization", "before_round_data_depolarization"
        kinds += "after_reset_flip_probability", "before_measure_flip_probability"
        noise = dict.fromkeys(kinds, p)
        return stim.Circuit.generated(task, distance=distance, rounds=distance, **noise)

    return {
        "[[72,12,6]], p = 0.004": bicycle(6, 6, 0.004),
        "[[144,12,12]], p = 0.005": bicycle(12, 12, 0.005),
        "Surface code, d = 7, p = 0.008": from_stim("surface_code:rotated_memory_z", 7, 0.008),
        "Colour code, d = 5, p = 0.003": from_stim("color_code:memory_xyz", 5, 0.003),
    }


class Races:
    """Every decoder meets the same shots of each circuit, from Stim's own sampler."""

    def __init__(self, circuits: dict[str, stim.Circuit], seconds: float) -> None:
        self.circuits, self.seconds = circuits, seconds
        self.shots = {
            name: circuit.compile_detector_sampler(seed=SEED).sample(
                MOST_SHOTS, separate_observables=True
            )
            for name, circuit in circuits.items()
        }

    def failures_and_times(self, path: Path) -> Iterator[Row]:
        """Each setting decodes the same shots on one thread, for {seconds:g} seconds or until 1,000
        have failed. One with under 60 shots by then may go on four times as long. None is left out,
        so none is picked with hindsight. Our curve varies only the effort; the
        other defaults were tuned on circuits of these families, with other seeds.
        Times are CPU time, and rates have 95% intervals. A dash marks a setting that finished no
        shot in that time. PyMatching runs where Stim can decompose the errors."""
        scores: dict[str, dict[str, list[Score]]] = {}
        for task, circuit in self.circuits.items():
            label = task
            for name, (build, choices) in DECODERS.items():
                for settings in choices:
                    score = self._score(task, partial(build, circuit, **settings))
                    if score is None:
                        continue
                    scores.setdefault(task, {}).setdefault(name, []).append(score)
                    yield {"Circuit": label, "Decoder": name} | _cells(score, settings)
                    label = ""
        _plot_scores(scores, path)

    def _score(self, task: str, build: Callable[[], Predict]) -> Score | None:
        """It runs in a process of its own, since one shot may take a rival many minutes."""
        ours, theirs = multiprocessing.Pipe()
        worker = multiprocessing.get_context("fork").Process(
            target=_work, args=(build, *self.shots[task], self.seconds, theirs)
        )
        worker.start()
        theirs.close()
        score = ours.recv()
        deadline = time.monotonic() + (PATIENCE + 0.5) * self.seconds
        while ours.poll(max(0, deadline - time.monotonic())) and (latest := ours.recv()):
            score = latest
        worker.kill()
        worker.join()
        return score

    def calibration(self, path: Path) -> Iterator[Row]:
        """Shots are sorted by the risk that the default decoder states, which is one minus its
        `confidence`. The last column is the failure rate of the shots in this row and those above:
        what is left if the riskier ones are discarded."""
        curves = {}
        for task, circuit in self.circuits.items():
            events, flips = (one[:CALIBRATION_SHOTS] for one in self.shots[task])
            decoder = BeliefDecoder.from_detector_error_model(circuit)
            found = list(map(decoder.decode_batch, np.array_split(events, 10)))
            failed = (np.vstack([one.observables for one in found]) != flips).any(axis=1)
            risk = 1 - np.concatenate([one.confidence for one in found])
            bins = np.digitize(risk, RISKS)
            curves[task] = []
            for one in np.unique(bins):
                own, kept = failed[bins == one], failed[bins <= one]
                curves[task].append((stated := risk[bins == one].mean(), own.sum(), len(own)))
                yield {
                    "Circuit": task if one == bins.min() else "",
                    "Stated risk, %": f"{100 * stated:.2g}",
                    "Shots": f"{len(own):,}",
                    "% failing": percent(own.sum(), len(own)),
                    "% failing of those kept": percent(kept.sum(), len(kept)),
                }
        _plot_calibration(curves, path)

    def latencies(self) -> Iterator[Row]:
        """The default decoder on one shot at a time, which leaves all but one of its lanes idle.
        Loading starts from the detector error model, with the kernel already compiled."""
        for task, circuit in self.circuits.items():
            model, start = circuit.detector_error_model(), time.thread_time()
            decoder = BeliefDecoder.from_detector_error_model(model)
            row: Row = {"Circuit": task, "Loading, s": rounded(time.thread_time() - start)}
            times = []
            for events in self.shots[task][0][: LATENCY_SHOTS + 1]:
                start = time.thread_time()
                decoder.decode(events)
                times.append(1000 * (time.thread_time() - start))
            for name, share in {"Median": 50, "90th percentile": 90, "Slowest": 100}.items():
                row[f"{name}, ms"] = rounded(np.percentile(times[1:], share))
            yield row


def _work(
    build: Callable[[], Predict],
    events: np.ndarray,
    flips: np.ndarray,
    seconds: float,
    pipe: Connection,
) -> None:
    """Send the score after each batch, and then None. Batches grow to a tenth of its time."""
    try:
        predict, events = build(), events.view(np.uint8)
    except ValueError:  # it cannot decode this circuit
        pipe.send(None)
        pipe.send(None)
        return
    for size in (64, 32, 16, 8):  # compile each width of lanes
        predict(np.zeros_like(events[:size]))
    pipe.send(score := Score())
    size = 1
    while score.failures < ENOUGH_FAILURES and score.shots < len(events):
        if score.seconds > seconds * (1 if score.shots >= LEAST_SHOTS else PATIENCE):
            break
        part, start = slice(score.shots, score.shots + size), time.thread_time()
        said = predict(events[part])
        spent = time.thread_time() - start
        failures = int((said != flips[part]).any(axis=1).sum())
        score = Score(score.shots + len(said), score.failures + failures, score.seconds + spent)
        pipe.send(score)
        growth = 2 if spent > seconds / 10_000 else 16  # a slow decoder's first shots may be lucky
        size = int(np.clip(score.shots * seconds / score.seconds / 10, 1, growth * size))
    pipe.send(None)


def _cells(score: Score, settings: dict[str, object]) -> Row:
    return {
        "Shots": f"{score.shots:,}",
        "% failing": percent(score.failures, score.shots) if score.shots else "-",
        "ms a shot": rounded(1000 * score.seconds / score.shots) if score.shots else "-",
        "Settings": ", ".join(f"{key} {value}" for key, value in settings.items()) or "defaults",
    }


def _rates(
    axes: Axes, x: np.ndarray, failures: np.ndarray, shots: np.ndarray, **style: Any
) -> None:
    """Rates with their intervals. Where none failed, a triangle marks the upper limit."""
    rate, low, high = np.transpose(list(map(binomial_interval, failures, shots)))
    seen = failures > 0
    axes.errorbar(x[seen], rate[seen], [(rate - low)[seen], (high - rate)[seen]], **style)
    axes.plot(x[~seen], high[~seen], "v", color=style["color"], markerfacecolor="none")
    axes.set(xscale="log", yscale="log")


@styled
def _plot_scores(scores: dict[str, dict[str, list[Score]]], path: Path) -> None:
    rows = -(-len(scores) // 2)
    figure, every = panels(*scores, width=PAGE, height=0.3 + 2.5 * rows, rows=rows)
    handles = {}
    for axes, own in zip(every, scores.values(), strict=True):
        for name, colour, marker in zip(DECODERS, COLOURS, MARKERS, strict=False):
            if done := [one for one in own.get(name, []) if one.shots]:
                shots, failures, seconds = np.transpose(done)
                style = {"color": colour, "marker": marker, "elinewidth": 0.5}
                line = "-" if name == "belief" else "none"
                _rates(axes, seconds / shots, failures, shots, linestyle=line, **style)
                handles[name] = axes.containers[-1]
        axes.set(xlabel="CPU seconds a shot", ylabel="Share of shots that fail")
        axes.grid()
    handles["none failed: upper limit"] = every[0].plot([], "v", color=GREY, mfc="none")[0]
    figure.legend(handles.values(), handles, loc="outside upper center", ncols=len(handles))
    figure.savefig(path, metadata={"Software": None})


@styled
def _plot_calibration(curves: dict[str, list[tuple]], path: Path) -> None:
    figure, (axes,) = panels(width=4.6, height=3.2)
    for (task, curve), colour, marker in zip(curves.items(), COLOURS, MARKERS, strict=False):
        style = {"color": colour, "marker": marker, "linestyle": "none", "elinewidth": 0.5}
        _rates(axes, *np.transpose(curve), label=task, **style)
    axes.axline((0.01, 0.01), (0.1, 0.1), color=GREY, zorder=1, label="as stated")
    axes.plot([], "v", color=GREY, mfc="none", label="none failed: upper limit")
    axes.set(xlabel="Stated risk", ylabel="Share of shots that fail")
    axes.legend()
    figure.savefig(path, metadata={"Software": None})
