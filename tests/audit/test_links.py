"""`fibcode audit`, with no replay."""

import shutil
import subprocess

import pytest
from PIL import Image

FIGURE = "figures/fig09_failure_rate.png"


def test_a_moved_folder_with_no_logs_passes(results, tmp_path, audit):
    moved = results.rename(tmp_path / "mailed copy")
    shutil.rmtree(moved / "logs")
    (moved / "report.html").write_text("")
    (moved / "README.md").write_text("")
    found = audit(moved)
    assert found["faults"] == {}
    assert len(found["records"]) == len(list(moved.rglob("*.provenance.json")))


def test_the_tree_leads_from_a_figure_to_its_symmetries(results, fibcode, forger):
    done = fibcode("audit", results / FIGURE)
    stages = ["fig09_failure_rate", "counts.csv", "points", "symmetries/", "codewords/"]
    lines = [
        next(line for line in done.out.splitlines() if one in line and "─" in line)
        for one in stages
    ]
    depths = [line.index("─") for line in lines]
    assert done.status == 0 and depths == sorted(set(depths))
    assert "fits.csv" in done.out and forger.ledger not in done.out
    assert forger.ledger in fibcode("audit", results / FIGURE, "--verbose").out


@pytest.mark.parametrize(
    "pattern",
    [
        "figures/fig09_failure_rate.p*",
        "figures/fig09_failure_rate.csv",
        "fits.*",
        "counts.csv",
        "published.yaml",
        "points/*-L8-spanning-p0.1-probe-*.*",
        "ledgers/*-L8-spanning-p0.1-probe-*.csv",
        "symmetries/*-L8-clique-*",
        "codewords/fibonacci-L8.*",
    ],
)
def test_each_changed_or_missing_link_is_named(results, audit, pattern):
    paths = list(results.glob(pattern))
    assert paths
    for path in paths:
        name, content = path.relative_to(results).as_posix(), path.read_bytes()
        path.write_bytes(content.replace(b"1", b"2", 2))
        assert audit(results / FIGURE)["faults"] == {name: "changed"}
        path.unlink()
        (finding,) = audit(results / FIGURE)["findings"]
        assert name in finding["path"] + finding["detail"]
        assert finding["kind"] == ("unrecorded" if "provenance" in name else "missing")
        path.write_bytes(content)


def test_all_faults_are_printed_at_once(results, fibcode, forger):
    (results / "fits.csv").write_text("")
    (results / forger.ledger).unlink()
    (results / "figures" / "extra\x1b[2K.csv").write_text("")
    done = fibcode("audit", results)
    assert done.status == 1 and "\x1b" not in done.out
    for line in ("changed: fits.csv", f"missing: {forger.ledger}", "unrecorded: figures/extra"):
        assert line in done.out


def test_a_figure_that_is_gone_with_its_record_is_missed(results, audit):
    for path in results.glob("figures/fig12_*"):
        path.unlink()
    assert audit(results)["faults"]["figures/fig12_iterations.png"] == "missing"


def test_an_input_that_was_remade_since_is_named(results, audit, forger):
    kept = (results / "figures/fig09_failure_rate.provenance.json").read_bytes()
    (results / "published.yaml").write_text("gamma: 2\n")
    forger.rehash()
    (results / "figures/fig09_failure_rate.provenance.json").write_bytes(kept)
    (finding,) = audit(results)["findings"]
    assert finding["path"] == "published.yaml" and FIGURE in finding["detail"]


def test_a_ledger_may_grow_and_old_ones_may_stay(results, audit, forger):
    with (results / forger.ledger).open("a") as file:
        file.write("a damaged line\n10,3,0")
    (results / "ledgers" / "of-a-killed-job.csv").write_text("shots")
    found = audit(results / "counts.csv", "--chunks", 1)
    assert found["ok"] and found["replay"]["done"]["chunks"] == 1
    found = audit(results)
    assert found["ok"]
    assert found["unused"] == ["ledgers/of-a-killed-job.csv"]


@pytest.mark.parametrize("suffix", [".png", ".pdf"])
def test_a_copy_finds_its_folder(results, tmp_path, audit, suffix):
    name = FIGURE.replace(".png", suffix)
    copy = shutil.copy(results / name, tmp_path / "slide")
    for where in ([], ["--results", results]):
        found = audit(copy, *where)
        assert found["ok"] and found["copy_of"] == name
    (results / "fits.csv").unlink()
    assert audit(copy)["faults"] == {"fits.csv": "missing"}


def test_a_copy_that_was_edited_or_is_another_runs_fails(results, tmp_path, audit):
    content, copy = (results / FIGURE).read_bytes(), tmp_path / "slide.png"
    copy.write_bytes(content + b"\0")
    assert audit(copy)["faults"] == {str(copy): "changed"}
    identity = Image.open(results / FIGURE).info["Identifier"].encode()
    copy.write_bytes(content.replace(identity, identity[:-16] + b"0" * 16))
    assert audit(copy)["faults"] == {str(copy): "unrecorded"}


def test_what_is_no_result_is_a_mistake(results, tmp_path, fibcode):
    Image.new("L", (1, 1)).save(tmp_path / "photo.png")
    (tmp_path / "empty").mkdir()
    for path in ("photo.png", "empty", "absent", results / "absent.png"):
        done = fibcode("audit", path)
        assert done.status == 2 and str(path) in done.err and done.err.count("\n") == 1


def test_converted_line_endings_are_named_as_the_cause(results, audit):
    (results / "fits.csv").write_bytes((results / "fits.csv").read_bytes().replace(b"\n", b"\r\n"))
    (finding,) = audit(results / "fits.csv")["findings"]
    assert "core.autocrlf" in finding["detail"]


def test_a_clone_that_asks_for_crlf_gets_the_results_as_they_are(project, results, audit):
    shutil.copy(project / ".gitattributes", results.parent)
    git = ["git", "-c", "core.autocrlf=true", "-c", "user.name=a", "-c", "user.email=a@b.invalid"]
    for command in ("init -q", "add .", "commit -qm results", "clone -q . ../clone"):
        subprocess.run([*git, *command.split()], cwd=results.parent, check=True)
    assert audit("clone/test")["ok"]
