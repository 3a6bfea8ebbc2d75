"""A rate for each kind of step, on our circuits and on a user's."""

import numpy as np
import pytest
import stim

from fibcode import InputError, collect, make_code, make_problem, memory_circuit
from fibcode.noise.detectors import DetectorProblem
from fibcode.noise.steps import StepRates, step_rates, with_noise

TORIC = make_code("two-polynomial", 3, f="1 + x", g="1 + y")


def surface(**noise):
    return stim.Circuit.generated("surface_code:rotated_memory_x", distance=3, rounds=4, **noise)


def errors_of(circuit):
    problem = DetectorProblem(circuit)
    return faults_of(problem)


def faults_of(problem):
    flips, rates = problem.faults()
    both = np.vstack(
        [x.toarray() for x in (problem.code.check_matrix(), problem.code.observable_matrix())]
    )
    symptoms = (both @ flips.toarray()).T % 2
    return {tuple(np.flatnonzero(x)): rate for x, rate in zip(symptoms, rates, strict=True) if rate}


def test_gates_resets_and_measurements_get_the_noise_that_stim_gives_them():
    rates = StepRates(0.003, 0.003, 0, 0, 0.002, 0.007, 0)
    theirs = surface(
        after_clifford_depolarization=0.003,
        after_reset_flip_probability=0.002,
        before_measure_flip_probability=0.007,
    )
    assert errors_of(with_noise(surface(), rates)) == pytest.approx(errors_of(theirs))


def test_si1000_is_the_published_table():
    circuit = stim.Circuit("R 0 1 2\nTICK\nH 0\nTICK\nCZ 0 1\nCX rec[-1] 2\nTICK\nM 1\nMPP X0*Z2")
    expected = """
        R 0 1 2 \n X_ERROR(0.02) 0 1 2 \n TICK
        H 0 \n DEPOLARIZE1(0.001) 0 1 2 \n TICK
        CZ 0 1 \n DEPOLARIZE2(0.01) 0 1 \n CX rec[-1] 2 \n DEPOLARIZE1(0.001) 2 \n TICK
        M(0.05) 1 \n DEPOLARIZE1(0.01) 1 \n MPP(0.05) X0*Z2 \n DEPOLARIZE1(0.01) 0 2
    """
    rates = step_rates("si1000", 0.01)
    assert with_noise(circuit, rates).approx_equals(stim.Circuit(expected), atol=1e-12)
    waiting = with_noise(stim.Circuit("R 0 \n TICK \n H 1"), rates)
    assert str(waiting).splitlines()[2:4] == ["DEPOLARIZE1(0.001) 1", "DEPOLARIZE1(0.02) 1"]


@pytest.mark.parametrize("options", [{}, {"wait": 0, "gate2": "3p", "measurement": 0.01}])
def test_one_sites_faults_are_those_of_the_whole_circuit(options):
    ours = make_problem(TORIC, 0.002, "si1000", rounds=2, basis="x", **options)
    whole = memory_circuit(TORIC, 0.002, 2, basis="x", noise="si1000", **options)
    assert faults_of(ours) == pytest.approx(errors_of(whole))


def test_a_noiseless_file_takes_a_sweeps_noise(tmp_path):
    surface().to_file(tmp_path / "bare.stim")
    table = collect(
        3, [0.001, 0.005], circuit=tmp_path / "bare.stim", noise="si1000", decoder="matching"
    )
    assert table["high"][0] < table["low"][1] / 5


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("X_ERROR(0.1) 0 \n TICK", {}, "has noise already"),
        ("H 0 \n M 0", {}, "no TICK"),
        ("CX 0 1 1 2 \n TICK", {}, "put a TICK between"),
        ("TICK", {"idle": "twice"}, "such as 2p"),
        ("TICK", {"idle": "90p"}, "idle = 90p must be"),
        ("TICK", {"q": 0.1, "measurement": 0.1}, "given twice"),
    ],
)
def test_what_cannot_be_given_noise_is_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        with_noise(stim.Circuit(text), step_rates("circuit", 0.01, **options))
