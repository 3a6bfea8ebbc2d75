"""`fibcode distance`, and the confidences of `fibcode decode`."""

from pathlib import Path

import numpy as np
import pytest
import stim

from fibcode import BeliefDecoder

CIRCUIT = stim.Circuit.generated(
    "repetition_code:memory", distance=3, rounds=3, after_clifford_depolarization=0.05
)


@pytest.fixture(autouse=True)
def files(fibcode):
    CIRCUIT.to_file("a.stim")
    CIRCUIT.without_noise().to_file("bare.stim")


@pytest.mark.parametrize("source", ["a.stim", "bare.stim --noise si1000"])
def test_a_circuits_distance_comes_with_the_place_of_each_fault(fibcode, source):
    first, *faults = fibcode(f"distance --circuit {source}").out.splitlines()
    assert first == "distance 3 (exact)" and [" after " in x for x in faults] == [True] * 3


def test_a_bound_is_called_one(fibcode):
    first, bits = fibcode("distance -L 16 --effort 0.02").out.splitlines()
    assert "at most 40 (an upper bound" in first and len(bits.split()) == 40
    assert "give --size" in fibcode("distance").err


def test_decode_writes_each_shots_confidence(fibcode):
    events = CIRCUIT.compile_detector_sampler(seed=1).sample(50)
    stim.write_shot_data_file(data=events, path="a.01", format="01", num_detectors=8)
    command = "decode a.01 --model a.stim --confidence"
    fibcode(f"{command} sure.txt")
    expected = BeliefDecoder.from_detector_error_model(CIRCUIT).decode_batch(events).confidence
    assert np.array_equal(np.loadtxt("sure.txt"), expected) and np.ptp(expected) > 0.01
    assert "gives none" in fibcode(f"{command} no.txt --decoder matching").err
    assert "would overwrite" in fibcode(f"{command} a.stim").err and not Path("no.txt").exists()
