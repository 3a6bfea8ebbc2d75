"""PyMatching and Relay-BP as decoders of a problem."""

import ldpc
import numpy as np
import pymatching
import pytest
import sinter
import stim

from fibcode import (
    CubicCode,
    InputError,
    TwoPolynomialCode,
    make_decoder,
    make_problem,
    sinter_decoders,
)
from fibcode.noise.circuits import memory_circuit
from fibcode.noise.detectors import DetectorProblem
from fibcode.sampling.point import Point
from fibcode.sampling.sampler import Sampler
from fibcode.study.load import load_study

TORIC = TwoPolynomialCode("1 + x", "1 + y", "x^5, y^5")


@pytest.mark.parametrize("correlated", [False, True])
def test_matching_fails_as_often_as_pymatching_on_stims_own_model(correlated, rng):
    problem = make_problem(TORIC, 0.006, "circuit")
    errors = problem.draw(rng, 4000).errors
    events, truth = problem.code.syndrome(errors), problem.code.flipped_observables(errors)
    found = make_decoder("matching", problem, correlated=correlated).decode_batch(events)
    assert (problem.code.syndrome(found.correction) == events).all()
    model = memory_circuit(TORIC, 0.006).detector_error_model(decompose_errors=True)
    graph = pymatching.Matching(model, enable_correlations=correlated)
    theirs = (graph.decode_batch(events, enable_correlations=correlated) != truth).any(axis=1)
    assert (found.observables != truth).any(axis=1).sum() == pytest.approx(theirs.sum(), rel=0.1)


def test_matching_refuses_a_code_that_is_no_graph_and_a_syndrome_with_no_cause():
    with pytest.raises(InputError, match="at most 2 checks"):
        make_decoder("matching", CubicCode(4), 0.1)
    with pytest.raises(InputError, match="no error can cause"):
        make_decoder("matching", TORIC, 0.1).decode(np.arange(25) == 0)


def test_relay_corrects_joint_faults_whatever_it_decoded_before(rng):
    pytest.importorskip("relay_bp")
    problem = make_problem(CubicCode(4), 0.08, "depolarising")
    errors, decoder = problem.draw(rng, 200).errors, make_decoder("relay", problem, legs=10)
    found, back = (decoder.decode_batch(problem.code.syndrome(x)) for x in (errors, errors[::-1]))
    assert found.iterations.max() > 60 and (found.correction == back.correction[::-1]).all()
    assert problem.code.fails(errors, found.correction).mean() < 0.2


def test_relay_counts_the_sweep_in_which_each_leg_settles():
    pytest.importorskip("relay_bp")
    code = CubicCode(4)
    syndrome = code.syndrome((np.arange(code.n) == 3).reshape(code.shape))
    counted = [make_decoder("relay", code, 0.05, solutions=x).decode(syndrome) for x in (1, 3)]
    assert counted[0].iterations == 1 and counted[1].iterations >= 3


@pytest.mark.parametrize("threads", [1, 2])
def test_matching_predicts_as_pymatching_does_where_faults_must_be_decomposed(rng, threads):
    lines = ["DEPOLARIZE2(0.2) 0 3 1 4", "X_ERROR(0.1) 0 1 2 3 4 5", "M 0 1 2 3 4 5"]
    lines += [f"DETECTOR rec[-{i}] rec[-{i + 1}]" for i in range(1, 6)]
    circuit = stim.Circuit("\n".join([*lines, "OBSERVABLE_INCLUDE(0) rec[-1]"]))
    model = circuit.detector_error_model(decompose_errors=True)
    events = circuit.compile_detector_sampler(seed=1).sample(500)
    theirs = pymatching.Matching(model, enable_correlations=True)
    for source in circuit, model:
        ours = make_decoder("matching", DetectorProblem(source), threads=threads).decode_batch(
            events
        )
        assert (ours.observables == theirs.decode_batch(events, enable_correlations=True)).all()
    with pytest.raises(InputError, match="not decomposed"):
        make_decoder("matching", DetectorProblem(circuit.detector_error_model()), correlated=False)


def test_the_order_of_osd_is_not_cut_to_the_logical_qubits(rng):
    code, settings = CubicCode(5), {"ms_scaling_factor": 0.7, "schedule": "serial", "max_iter": 5}
    syndromes = code.syndrome(make_problem(code, 0.09).draw(rng, 100).errors).reshape(100, -1)
    peer = ldpc.BpOsdDecoder(
        code.check_matrix(),
        error_rate=0.09,
        bp_method="minimum_sum",
        osd_method="osd_cs",
        osd_order=32,
        input_vector_type="syndrome",
        **settings,
    )
    ours = make_decoder("bp-osd", code, 0.09, sweeps=5).decode_batch(syndromes).correction
    assert (ours == np.array([peer.decode(one) for one in syndromes])).all()


def test_bp_osd_has_other_defaults_on_a_circuit_and_a_stored_point_keeps_its_own():
    point = Point(3, 0.004, "circuit", code="toric-layers", decoder="bp-osd", rounds=2)
    stored = Sampler(point)
    usual = make_decoder("bp-osd", stored.problem)
    assert (usual.schedule, usual.sweeps) == ("parallel", 30)
    assert (stored.decoder.schedule, stored.decoder.sweeps) == ("serial", 200)
    assert make_decoder("bp-osd", TORIC, 0.1).sweeps == 200


@pytest.mark.parametrize("heralds", ["warn", "guess", "discard"])
def test_sinter_predicts_whatever_becomes_of_heralds(heralds):
    said = sinter.predict_observables(
        dem=stim.DetectorErrorModel("error(0.1) D0 L0"),
        dets=np.array([[True], [False]]),
        decoder="belief",
        custom_decoders=sinter_decoders(heralds=heralds),
    )
    assert said.tolist() == [[True], [False]]


def test_an_optional_rival_is_left_out_where_it_is_not_installed(monkeypatch, tmp_path):
    monkeypatch.setattr("fibcode.decoders.find_spec", lambda name: None)
    sweep = "{code: cubic, decoder: [relay, belief], optional: true, sizes: 3, p: 0.1}"
    (path := tmp_path / "s.yaml").write_text(f"sweeps:\n  a: {sweep}")
    study = load_study(path)
    assert [task.point.decoder for task in study.tasks().values()] == ["belief"]
    assert "`relay` is left out" in study.left_out[0]
