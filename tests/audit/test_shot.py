"""`fibcode replay`."""

import re
from pathlib import Path

import numpy as np
import pytest

from fibcode import FibonacciCode, ProbeDecoder
from fibcode.sampling.point import Counts, Point
from fibcode.sampling.sampler import Sampler

POINT = ("-L", 8, "-p", 0.15, "--noise", "iid", "--decoder", "probe", "--code", "fibonacci")


def test_the_arrays_are_the_chosen_failure(results, tmp_path, fibcode, forger):
    code, sampler = FibonacciCode(8), Sampler(Point(8, 0.15, seed=1))
    errors = np.concatenate([x.errors for chunk in range(12) for x in sampler.draws(chunk)])
    found = ProbeDecoder(code, 0.15).decode_batch(code.syndrome(errors))
    chosen = np.flatnonzero((found.correction != errors).any(axis=(1, 2)))[39]

    assert fibcode("replay", results / forger.point, "--failure", 40, "-o", "shot.png").status == 0
    shot = np.load(tmp_path / "shot.npz")
    assert (shot["error"] == errors[chosen]).all()
    assert shot["iterations"].tolist() == list(range(found.iterations[chosen] + 1))
    assert not shot["corrections"][0].any()
    assert (shot["corrections"][-1] == found.correction[chosen]).all()
    assert (shot["syndromes"] == code.syndrome(shot["corrections"] ^ errors[chosen])).all()
    assert shot["heralded"] == shot["syndromes"][-1].any()
    assert (tmp_path / "shot.png").read_bytes().startswith(b"\x89PNG")


def test_a_point_is_found_by_its_values(results, tmp_path, fibcode):
    assert fibcode("replay", results, "-L", 16, "-p", 0.25, *POINT[4:]).status == 0
    assert any(tmp_path.glob("fibonacci-L16-iid-p0.25-probe-*-failure1.png"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "points have"),
        (("-L", 12), "no point"),
        ((*POINT, "--failure", 10**6), "no number 1000000"),
        ((*POINT, "-o", "shot.txt"), ".png"),
        ((*POINT, "-o", "results/test/shot.png"), "audit"),
    ],
)
def test_mistakes(results, fibcode, arguments, message):
    done = fibcode("replay", results, *arguments)
    assert done.status == 2 and message in done.err


def test_a_chunk_that_comes_out_otherwise_is_not_shown(results, fibcode, forger):
    first, *rest = forger.chunks()
    forger.rewrite_ledger([first + Counts(failures=1), *rest])
    done = fibcode("replay", results / forger.point)
    assert done.status == 1 and forger.ledger in done.err


@pytest.mark.slow
def test_every_documented_replay_works_on_the_published_results(project, tmp_path, fibcode):
    (tmp_path / "results").symlink_to(project / "results")
    texts = [fibcode("replay", "--help").out, *map(Path.read_text, project.glob("docs/*.md"))]
    commands = set(re.findall(r"fibcode (replay (?:FOLDER|results/)[^`\n]*)", "\n".join(texts)))
    assert len(commands) >= 3
    for command in commands:
        done = fibcode(*command.replace("FOLDER", "results/paper").split())
        noise = "spanning" if "spanning" in command else "iid"
        assert done.status == 0 and re.match(rf"fibonacci-L\d+-{noise}-p.*-probe-\w+,", done.out)
