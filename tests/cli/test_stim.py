"""The commands that Stim's users need."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest
import stim

from fibcode import BeliefDecoder, CubicCode, memory_circuit

EXPORT = "export -L 3 --code cubic --noise circuit -p 0.002"


def test_export_writes_the_circuit_and_its_model(fibcode, refusal):
    circuit = memory_circuit(CubicCode(3), 0.002, rounds=2, basis="x")
    flags = f"{EXPORT} --noise-option basis=X --rounds 2"
    assert stim.Circuit(fibcode(flags).out) == circuit
    assert fibcode(f"{flags} --out a.dem").status == 0
    assert stim.DetectorErrorModel.from_file("a.dem") == circuit.detector_error_model()
    assert ".stim or .dem" in refusal(f"{EXPORT} --out a.npz")


@pytest.mark.parametrize("form", ["01", "b8", "r8", "ptb64", "hits", "dets"])
def test_decode_predicts_the_observables_of_stims_files(fibcode, form):
    fibcode(f"{EXPORT} --out d=3,a:b.stim")
    circuit = stim.Circuit.from_file("d=3,a:b.stim")
    events = circuit.compile_detector_sampler(seed=1).sample(64)
    counts = {"num_detectors": circuit.num_detectors}
    stim.write_shot_data_file(data=events, path=f"in.{form}", format=form, **counts)
    assert fibcode(f"decode in.{form} --model d=3,a:b.stim --out out.{form}").status == 0
    said = stim.read_shot_data_file(path=f"out.{form}", format=form, num_observables=2)
    expected = BeliefDecoder.from_detector_error_model(circuit).decode_batch(events).observables
    assert said.any() and (said == expected).all()


def test_decode_takes_a_matrix_and_reports_heralds(fibcode):
    np.savetxt("h.txt", [[1, 1, 0], [0, 1, 1], [1, 0, 1]], "%d")
    Path("s.dets").write_text("shot D0 D2\nshot\nshot D1 L0\n")
    done = fibcode("decode s.dets --matrix h.txt -p 0.1")
    assert (done.status, done.out.split()[:2]) == (3, ["100", "000"])
    assert "heralded failure in 1 of 3 shots, counting from 0: 2" in done.err


@pytest.mark.parametrize(
    ("events", "flags", "message"),
    [
        ("shot D2", "--model m.dem --format dets", "larger than expected. Got D2"),
        ("D0", "--model m.dem --format dets", "didn't start with 'shot'"),
        ("101", "--model m.dem", "3 bits, where a shot has 2"),
        ("101", "--model m.dem", "observables appended"),
        ("10", "--model m.dem --out o.npz", "not written as .npz"),
        ("10", "--model m.dem --out o.ptb64", "groups of 64"),
        ("10", "--model m.dem -p 0.1", "own rates"),
        ("10", "--model m.dem --code cubic", "leave out"),
        ("10", "--model none.dem", "no file 'none.dem'"),
        ("10", "", "give the error rate"),
        ("0" * 32, "-L 8 -p 0.1 --noise erasure", "cannot hold erasure noise"),
    ],
)
def test_decode_refuses(refusal, events, flags, message):
    Path("m.dem").write_text("error(0.1) D0 D1 L0")
    Path("events").write_text(events)
    assert message in refusal(f"decode events {flags}")


def test_simulate_finds_files_by_size_and_rate(fibcode, refusal):
    for size, p in [(1, "0.10"), (1, "2e-1"), (2, "0.1"), (2, "0.2")]:
        Path(f"m{size}_{p}.dem").write_text(f"error({p}) L0\n" * size + "error(0.1) D0")
    done = fibcode("simulate -L 1 2 -p 0.1 0.2 --circuit m{L}_{p}.dem")
    rates = [float(line.split()[6]) for line in done.out.splitlines()[1:]]
    assert rates == pytest.approx([0.1, 0.2, 0.18, 0.32], abs=0.02)
    assert "put {L} in the path" in refusal("simulate -L 1 2 -p 0.1 --circuit m1_{p}.dem")
    assert "put {p} in the path" in refusal("simulate -L 2 -p 0.1 0.2 --circuit m2_0.1.dem")
    Path("m2_0.1.dem").write_text("error(0.1) D0")
    assert "no observable" in refusal("simulate -L 2 -p 0.1 --circuit m2_0.1.dem")


def test_simulate_takes_options_of_the_noise(fibcode):
    done = fibcode(
        "simulate -L 3 -p 0.1 --code cubic --noise depolarizing --noise-option bias=3 --shots 10"
    )
    assert done.out.splitlines()[1].startswith("depolarising,bias=3.0 ")


def memory(task, rounds):
    return stim.Circuit.generated(
        task, distance=3, rounds=rounds, after_clifford_depolarization=0.004
    )


@pytest.mark.parametrize("form", ["b8", "01", "npy"])
@pytest.mark.parametrize(
    "circuit",
    [memory("surface_code:rotated_memory_z", 5), memory("repetition_code:memory", 9)],
    ids=["whole bytes", "padded"],
)
def test_a_file_of_something_else_is_named_for_what_it_is(fibcode, circuit, form):
    def decoded(shots):
        if form == "npy":
            np.save("in.npy", shots)
        else:
            sizes = {"num_measurements": shots.shape[1]}
            stim.write_shot_data_file(data=shots, path=f"in.{form}", format=form, **sizes)
        return fibcode(f"decode in.{form} --model c.stim")

    circuit.to_file("c.stim")
    both = circuit.compile_detector_sampler(seed=1).sample(1000, append_observables=True)
    assert decoded(both[:, :-1])[::2] == (0, "")
    for wrong, cause in (both, "appended"), (circuit.compile_sampler(seed=1).sample(1000), "raw"):
        done = decoded(wrong)
        assert (done.status, done.out) == (2, "") and cause in done.err


def test_events_that_the_model_does_not_explain_are_heralded(fibcode, rng):
    circuit = memory("surface_code:rotated_memory_z", 3)
    circuit.to_file("c.stim")
    circuit.without_noise().to_file("ideal.stim")
    np.save("coins.npy", rng.random((100, circuit.num_detectors)) < 0.5)
    for model, cause in ("c.stim", "raw measurements"), ("ideal.stim", "no noise"):
        done = fibcode(f"decode coins.npy --model {model}")
        assert (done.status, len(done.out.split())) == (3, 100) and cause in done.err


def test_packed_events_are_refused_with_the_cure(refusal):
    (circuit := memory("surface_code:rotated_memory_z", 3)).to_file("c.stim")
    np.save("e.npy", circuit.compile_detector_sampler(seed=1).sample(5, bit_packed=True))
    assert "save those as .b8" in refusal("decode e.npy --model c.stim")


def test_a_qubit_with_no_detectors_fails_at_its_raw_rate(fibcode, refusal):
    Path("bare.stim").write_text("X_ERROR(0.1) 0\nM 0\nOBSERVABLE_INCLUDE(0) rec[-1]")
    line = "simulate -L 1 -p 0.1 --circuit bare.stim"
    assert float(fibcode(line).out.splitlines()[1].split()[6]) == pytest.approx(0.1, abs=0.01)
    assert "nothing to decode" in refusal(f"{line} --decoder matching")


def test_paths_that_end_alike_are_told_apart_and_a_size_may_name_any_folder(fibcode):
    for kind, size, rate in product("xz", (1, 2), [0.1]):
        Path(f"{kind}/d={size}/same").mkdir(parents=True)
        text = f"error({0.4 if kind == 'z' else 0}) L0\nerror({rate}) D0"
        Path(f"{kind}/d={size}/same/m.dem").write_text(text)
    done = fibcode("simulate -L 1 2 -p 0.1 --circuit x/d={L}/same/m.dem z/d={L}/same/m.dem")
    rows = [line.split() for line in done.out.splitlines()[1:]]
    assert [(x[0][0], round(float(x[6]), 1)) for x in rows] == [
        ("x", 0),
        ("x", 0),
        ("z", 0.4),
        ("z", 0.4),
    ]


def test_a_decoder_of_ones_own_runs_on_a_file_at_any_rate(fibcode):
    Path("m.dem").write_text("error(0.1) D0 L0")
    Path("mine.py").write_text(
        "import fibcode, numpy as np\n"
        "class Any(fibcode.Decoder):\n"
        "    def __init__(self, code, p):\n        super().__init__(code)\n"
        "    def decode_block(self, syndromes, preimages):\n"
        "        doubts = np.ones(len(preimages), int)\n"
        "        return fibcode.Result(preimages, doubts, doubts)\n"
    )
    done = fibcode("simulate -L 1 -p 0.01 --circuit m.dem --decoder mine:Any --shots 100")
    # Every shot is heralded, and every guess is right.
    assert done.out.splitlines()[1].split()[3:6] == ["100", "0", "0"]


@pytest.mark.parametrize(
    "code",
    [
        "two-polynomial --code-option f=x^3+y+y^2 g=y^3+x+x^2",
        "polynomial --code-option check=1+x+y",
    ],
)
def test_a_code_that_stores_nothing_is_refused(refusal, code):
    assert "k = 0" in refusal(f"simulate -L 8 -p 0.1 --code {code}")
