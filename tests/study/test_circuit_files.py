"""Circuits as people name them, post-selection, and other people's decoders."""

import numpy as np
import pymatching
import pytest
import sinter
import stim

from fibcode import InputError, collect, make_code, make_decoder, make_problem
from fibcode.analysis.curves import with_systems
from fibcode.noise.detectors import DetectorProblem


def memory(d, rounds, p):
    return stim.Circuit.generated(
        "repetition_code:memory", distance=d, rounds=rounds, after_clifford_depolarization=p
    )


@pytest.fixture
def named(tmp_path):
    for d in 3, 5:
        for p in 0.02, 0.05:
            name = f"r={3 * d},d={d},p={p:.3f},noise=si1000,q={2 * d - 1}.stim"
            memory(d, 3 * d, p).to_file(tmp_path / name)
    return tmp_path


@pytest.mark.parametrize(
    ("pattern", "rounds"),
    [("*.stim", None), ("r={r},d={d},p={p},noise=si1000,q={q}.stim", None), ("r={r},*", "3L")],
)
def test_a_name_gives_the_size_the_rate_and_the_rounds(named, pattern, rounds):
    table = collect(
        [3, 5], [0.02, 0.05], circuit=named / pattern, rounds=rounds, decoder="matching"
    )
    assert table["rounds"].tolist() == [9, 9, 15, 15]
    assert table["rate"].round(1).tolist() != [0] * 4 and table["rate"].idxmin() == 2
    assert with_systems(table.drop(columns=["rate", "low", "high"]))["system"].nunique() == 1


def test_two_files_that_fit_are_named_and_so_is_what_none_has(named):
    memory(3, 9, 0.02).to_file(named / "r=9,d=3,p=0.02,b=X.stim")
    with pytest.raises(InputError, match=r"b=X.stim and .*q=5.stim both fit"):
        collect(3, 0.02, circuit=named / "*.stim")
    with pytest.raises(InputError, match=r"no file .* for L=3, p=0.05, rounds=3"):
        collect(3, 0.05, circuit=named / "*.stim", rounds="L")


def test_one_file_cannot_pass_for_two_sizes(tmp_path):
    memory(3, 3, 0.02).to_file(tmp_path / "only.stim")
    with pytest.raises(InputError, match="every L has the same file"):
        collect([3, 5], 0.02, circuit=tmp_path / "*.stim")


def test_post_selection_has_its_closed_form(tmp_path):
    text = "error(0.2) D0 L0 \n error(0.1) L0 \n error(0.3) D1 \n detector(0, 0, 0, 1) D0"
    (tmp_path / "a.dem").write_text(f"{text} \n detector(0, 0, 1, 0) D1")
    (row,) = collect(
        1, 0.1, circuit=tmp_path / "a.dem", postselect=True, max_shots=4e4
    ).itertuples()
    assert row.discards / row.shots == pytest.approx(0.2, abs=0.008)
    assert row.rate == row.failures / (row.shots - row.discards) == pytest.approx(0.1, abs=0.006)
    memory(3, 3, 0.02).to_file(tmp_path / "b.stim")
    with pytest.raises(InputError, match="no detector is marked"):
        collect(1, 0.1, circuit=tmp_path / "b.stim", postselect=True)


class ByFiles(sinter.Decoder):
    def decode_via_files(self, **files):
        sinter.BUILT_IN_DECODERS["pymatching"].decode_via_files(**files)


def several():
    return {"a": sinter.BUILT_IN_DECODERS["vacuous"], "b": sinter.BUILT_IN_DECODERS["pymatching"]}


@pytest.mark.parametrize(
    ("name", "options"),
    [("pymatching", {}), (f"{__name__}:ByFiles", {}), (f"{__name__}:several", {"key": "b"})],
)
def test_a_decoder_for_sinter_predicts_as_it_does_there(name, options):
    circuit = memory(5, 3, 0.05)
    events = circuit.compile_detector_sampler(seed=1).sample(300)
    theirs = pymatching.Matching(circuit.detector_error_model(decompose_errors=True))
    found = make_decoder(name, DetectorProblem(circuit), **options).decode_batch(events)
    assert (
        np.array_equal(found.observables, theirs.decode_batch(events)) and found.observables.any()
    )


def test_it_takes_a_code_with_no_circuit_and_fails_as_matching_does():
    toric = {"name": "two-polynomial", "f": "1 + x", "g": "1 + y"}
    ours, theirs = collect(5, 0.08, code=toric, decoder=["matching", "pymatching"])["rate"]
    assert ours == pytest.approx(theirs, rel=0.1)


def test_a_function_of_several_decoders_needs_a_key():
    problem = make_problem(make_code("ising", 3), 0.1)
    with pytest.raises(InputError, match="give the option `key`: choose from a, b"):
        make_decoder(f"{__name__}:several", problem)


def test_tesseract_needs_no_wrapper(named):
    pytest.importorskip("tesseract_decoder")
    table = collect(3, 0.05, circuit=named / "*", decoder=["matching", "tesseract"], max_shots=2000)
    assert table["rate"][0] == pytest.approx(table["rate"][1], rel=0.2)
