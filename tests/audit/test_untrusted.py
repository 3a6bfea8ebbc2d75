"""A record can make an audit neither run other code nor leave the folder."""

import sys

import pytest

from fibcode.execution.provenance.record import record_path, sha256
from fibcode.sampling.point import Point


@pytest.fixture
def own_module(tmp_path, monkeypatch):
    """The name of a user's module, which is importable but not imported."""
    (tmp_path / "own_module.py").write_text(
        "from fibcode.decoders.probe import ProbeDecoder\n"
        "class Untraced(ProbeDecoder):\n"
        "    trace = None\n"
        "def step(*, published, text): ...\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    yield "own_module"
    sys.modules.pop("own_module", None)


@pytest.mark.parametrize(
    "step",
    [
        "own_module:step",
        "fibcode.execution.steps.codes:Path",
        "fibcode.execution.steps.codes:save_codewords",
        "fibcode.execution.steps.tabulate:pd.read_pickle",
        "fibcode.execution.steps.__main__:main",
        "fibcode.execution.steps.job:flatten",
        "fibcode.execution.steps.absent:step",
    ],
)
def test_only_steps_are_run(results, audit, forger, own_module, step):
    forger.record("codewords/fibonacci-L4.npy", lambda record: record.update(step=step))
    faults = audit(results / "codewords/fibonacci-L4.npy", "--replay", "--import-code")["faults"]
    assert faults == {"codewords/fibonacci-L4.provenance.json": "unsafe"}
    assert own_module not in sys.modules


@pytest.mark.parametrize(
    "name", ["replication.tables:Path", "replication.tables:np", "absent:table"]
)
def test_only_an_experiments_own_functions_are_run(results, audit, forger, name):
    change = {"section": f"fibcode.experiments.{name}"}
    forger.record("findings/replication.csv", lambda record: record["settings"].update(change))
    faults = audit(results / "findings/replication.csv", "--seconds", 0)["faults"]
    assert faults == {"findings/replication.provenance.json": "unsafe"}


def test_a_users_decoder_is_imported_only_on_request(one_point, audit, fibcode, own_module):
    forger = one_point(Point(8, 0.2, decoder=f"{own_module}:Untraced"))
    root = forger.root
    del sys.modules[own_module]

    replay = audit(root, "--replay")["replay"]
    assert replay["done"]["chunks"] == 0 and "--import-code" in replay["skipped"][forger.point]
    assert fibcode("replay", root).status == 2
    assert own_module not in sys.modules

    assert audit(root, "--replay", "--import-code")["replay"]["done"]["chunks"] == 3
    done = fibcode("replay", root, "--import-code")
    assert done.status == 0 and len(done.out.split("\n\n")[1].splitlines()) == 3


@pytest.mark.parametrize("place", ["inputs", "files", "settings"])
@pytest.mark.parametrize("absolute", [False, True])
def test_no_path_leads_out(results, tmp_path, audit, forger, place, absolute):
    outside = tmp_path / "outside.csv"
    outside.write_text("kept")
    path = str(outside) if absolute else "../../outside.csv"

    def edit(record):
        if place == "inputs":
            record["inputs"].append({"name": "more", "path": path, "sha256": sha256(outside)})
        elif place == "files":
            record["files"]["outputs"]["counts"] = path
        else:
            record["settings"]["counts"] = path
            del record["files"]["outputs"]["counts"]

    forger.record("counts.csv", edit)
    assert list(audit(results / "counts.csv", "--seconds", 0)["faults"]) == [
        "counts.provenance.json"
    ]
    assert outside.read_text() == "kept"


def test_prose_is_taken_for_neither_a_path_nor_a_module(results, audit, forger):
    text = "See [the docs](../../docs/auditing.md),\nor arXiv:2002.11738"
    (results / "published.yaml").write_text(text)
    forger.record("published.yaml", lambda record: record["settings"]["keywords"].update(text=text))
    forger.rehash()
    found = audit(results / "published.yaml", "--replay")
    assert found["ok"] and found["replay"]["done"]["tables"] == 1


def test_no_link_is_followed_out(results, tmp_path, audit, fibcode):
    for name in ("fits.csv", "figures/fig12_iterations.png"):
        (results / name).symlink_to((results / name).rename(tmp_path / name[-7:]))
        assert audit(results / name)["faults"] == {name: "unsafe"}
    (tmp_path / "ons.png").write_text("kept")
    assert fibcode("redraw", results / "figures/fig12_iterations.png").status == 1
    assert (tmp_path / "ons.png").read_text() == "kept"


@pytest.mark.parametrize("text", ["", "[]", '{"format": 2}', '{"format": 1, "a": NaN}', "[" * 9999])
def test_a_broken_record_is_a_finding(results, audit, text):
    record_path(results / "fits.csv").write_text(text)
    assert audit(results / "claims.csv")["faults"] == {"fits.provenance.json": "changed"}


def test_a_record_of_any_shape_is_a_finding(results, audit, forger):
    path = record_path(results / forger.point)
    sound = path.read_bytes()
    for edit in (
        lambda record: record.pop("outputs"),
        lambda record: record.update(inputs=7),
        lambda record: record.update(inputs=[]),
        lambda record: record.update(settings={}),
        lambda record: record["settings"].update(budgets=[{"max_shots": "many"}]),
        lambda record: record["settings"]["point"].update(L=2**40),
        lambda record: record["inputs"][-1].update(bytes=10**30),
        lambda record: record["inputs"].append(record["outputs"][0]),
    ):
        forger.record(forger.point, edit)
        assert not audit(results / forger.point, "--seconds", 0)["ok"]
        path.write_bytes(sound)
