"""The belief decoder beside its rivals: `python benchmarks/belief.py [FOLDER] [CIRCUIT.stim ...]`.

It needs `pip install -r envs/benchmark.txt`, and about twenty minutes of an idle machine. Given
circuits of your own, it races on those alone.
"""

import argparse
from functools import partial
from importlib.metadata import version
from pathlib import Path

import belief_circuits
import stim
from belief_lanes import sweeps
from belief_matrices import matrices
from run import markdown

from fibcode.jit import target_cpu

LIBRARIES = "numba", "ldpc", "relay-bp", "tesseract-decoder", "pymatching", "stim"


def main(folder: Path, paths: list[Path], seconds: float) -> None:
    own = {path.stem: stim.Circuit.from_file(path) for path in paths}
    races = belief_circuits.Races(own or belief_circuits.standard_circuits(), seconds)
    folder.mkdir(parents=True, exist_ok=True)
    sections = {
        "Circuits": partial(races.failures_and_times, folder / "belief_circuits.png"),
        "Confidence": partial(races.calibration, folder / "belief_confidence.png"),
        "Latency": partial(races.latencies),
    }
    if not own:
        sections |= {"Bare matrices": partial(matrices), "A sweep": partial(sweeps)}
    libraries = ", ".join(f"{name} {version(name)}" for name in LIBRARIES)
    page = [
        "# Benchmark of the belief decoder\n\n`python benchmarks/belief.py docs/benchmark` rewrites"
        " this page. Name Stim circuits after the folder to race on those instead. The CPU is"
        f" {target_cpu()[0]}, with {libraries}.\n"
    ]
    for title, measure in sections.items():
        text = " ".join(str(measure.func.__doc__).format(seconds=seconds).split())
        figures = "".join(f"![{title}]({path.name})\n\n" for path in measure.args)
        page.append(f"## {title}\n\n{text}\n\n{figures}{markdown(list(measure()))}")
        print(page[-1], flush=True)
    (folder / "belief.md").write_text("\n".join(page), encoding="utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("results/benchmark"))
    parser.add_argument("paths", nargs="*", type=Path, metavar="circuit")
    parser.add_argument("--seconds", type=float, default=8, help="for each setting on a circuit")
    main(**vars(parser.parse_args()))
