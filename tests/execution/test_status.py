import subprocess
import sys
from pathlib import Path

import pytest

from fibcode.execution.planning.layout import Layout
from fibcode.execution.status import experiment_table, point_table, standings, steps_left
from fibcode.sampling.fingerprint import fingerprint
from fibcode.sampling.ledger import open_ledger
from fibcode.sampling.point import Counts
from fibcode.study.load import load_study

STUDY = "budget: {max_shots: 400}\nsweeps: {one: {sizes: 8, p: [0.1, 0.2, 0.3, 0.4]}}\n"


@pytest.fixture
def layout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.yaml").write_text(STUDY)
    return Layout(load_study("mine.yaml"))


def ledger(layout, index):
    label = list(layout.tasks)[index]
    point = layout.tasks[label].point
    return open_ledger(Path(layout.ledger(point)), point, fingerprint(point))


def draw(layout, index, chunks):
    with ledger(layout, index) as book:
        for _ in range(chunks):
            book.append(Counts(100, 7, seconds=30))


def test_before_a_run_it_estimates_and_writes_no_results(layout):
    found = standings(layout)
    assert [point.state for point in found] == ["waiting"] * 4
    assert all(point.cost.most > 0 for point in found)
    assert not Path("results").exists()


def test_it_tells_done_running_and_stopped_points_apart(layout):
    for index, chunks in enumerate([6, 3, 1, 1]):
        draw(layout, index, chunks)
    with ledger(layout, 1):
        found = standings(layout)
    rows = [" ".join(line.split()[1:]) for line in point_table(found).splitlines()[1:4]]
    assert rows == [
        "done 100% 400 28 2.0 min 0 s",
        "running 75% 300 21 90 s 30 s",
        "stopped 25% 100 7 30 s 90 s",
    ]
    total = " ".join(experiment_table(found, steps_left(layout), cores=10).splitlines()[1].split())
    assert total == "replication 1 of 4 1 4.5 min 3.5 min 21 s 27"


def test_the_command_reports_damage_and_still_shows_the_rest(layout):
    draw(layout, 0, 4)
    draw(layout, 1, 4)
    path = Path(layout.ledger(next(iter(layout.tasks.values())).point))
    path.write_bytes(path.read_bytes().replace(b"100,7", b"100,8", 1))
    command = [sys.executable, "-m", "fibcode", "status", "mine.yaml"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert f"{path}, line 2: damaged" in done.stderr
    assert [line.split()[1] for line in done.stdout.splitlines()[1:3]] == ["damaged", "done"]
