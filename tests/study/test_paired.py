"""Sweeps whose decoders are compared shot by shot."""

from inspect import signature

import pytest

from fibcode import ProbeDecoder
from fibcode.sampling.collect import within
from fibcode.sampling.workers import drawn
from fibcode.study.load import StudyError, load_study
from fibcode.study.options import changed_options


def tasks(place, sweep):
    experiment, setting = place.split(".")
    study = load_study("test", {"experiments": {experiment: {setting: {"a": sweep}}}})
    return list(study.tasks(experiment).values())


@pytest.mark.parametrize("budget", ["test", "quick", "paper"])
def test_every_open_choice_is_varied(budget, monkeypatch):
    monkeypatch.setattr("fibcode.study.load.try_out", list)  # which would build every decoder
    sweeps = load_study(budget).experiments["sensitivity"].sweeps.values()
    varied = [decoder.options for sweep in sweeps for decoder in sweep.decoder]
    choices = signature(ProbeDecoder).parameters.keys() - {
        "code",
        "p",
        "noise",
        "problem",
        "threads",
        "plan",
    }
    assert {option for options in varied for option in options} == choices
    assert {"eq5", "uniform"} <= {options.get("weights") for options in varied}
    baseline = changed_options("probe", load_study(budget).decoder.options)
    assert all(changed_options("probe", sweep.decoder[0].options) == baseline for sweep in sweeps)


def test_each_code_gets_its_own_decoder():
    found = tasks("other_codes.sweeps", {"code": ["ising", "eight-vertex"], "sizes": 4, "p": 0.1})
    decoders = [(x.point.decoder, x.point.reference) for x in found]
    assert decoders == [("majority", None), ("line-matching", None)]


def test_every_decoder_stops_at_the_shot_at_which_the_first_does():
    sweep = {"sizes": 8, "p": 0.15, "decoder": ["probe", "multiscale"]}
    found = tasks("other_codes.sweeps", sweep | {"budget": {"failures": 100, "max_shots": 10**6}})
    first, second = ([*within(x.budgets, drawn(x.point, 0))][-1] for x in found)
    assert (second.shots, second.reference_failures) == (first.shots, first.failures)
    assert second.failures < 100 <= first.failures


@pytest.mark.parametrize(
    ("place", "sweep", "message"),
    [
        ("other_codes.sweeps", {"code": "newman-moore"}, "other_codes.sweeps.a.*no logical bit"),
        ("other_codes.sweeps", {"decoder": "toom"}, "other_codes.sweeps.a.*needs the Ising model"),
        ("union_find.timings", {"decoder": {"engine": "unionfind"}}, "did you mean 'union-find'"),
        ("other_codes.lattices", {"decoder": "probe"}, "variants of 'duplication'"),
    ],
)
def test_a_mistake_is_named_before_any_job(place, sweep, message):
    with pytest.raises(StudyError, match=message):
        tasks(place, {"sizes": 8, "p": 0.1} | sweep)
