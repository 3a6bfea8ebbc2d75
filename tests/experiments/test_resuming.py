"""Searches and costly tables go on after a kill, and end as an undisturbed job does."""

import pytest

from fibcode.execution.steps.job import Job
from fibcode.experiments.low_noise import trials
from fibcode.sampling.rare import search, splitting

CASES = {
    "search": (search, "L16.json", {"size": 16, "p": 0.01, "decodes": 6000}),
    "split": (
        splitting,
        "L8.csv",
        {"size": 8, "p": [0.2, 0.1], "chains": 20, "moves": 5, "repeats": 6},
    ),
}


@pytest.mark.parametrize("function", CASES)
def test_only_the_stage_in_hand_is_lost(function, tmp_path, monkeypatch):
    module, file, keywords = CASES[function]
    fails, calls, limit = module.fails, [], [10**9]

    def counted(*arguments):
        calls.append(None)
        if len(calls) > limit[0]:
            raise KeyboardInterrupt
        return fails(*arguments)

    def run(folder):
        calls.clear()
        settings = {"function": f"{trials.__name__}:{function}", "baseline": {}, "depends_on": []}
        settings["keywords"] = keywords | {"seed": 1, "fingerprint": ""}
        made = {"made": [str(tmp_path / folder / file)]}
        Job(
            "rule",
            "fibcode.execution.steps.tabulate:tabulate",
            str(tmp_path / folder),
            {},
            made,
            settings,
        ).call()
        return (tmp_path / folder / file).read_bytes(), len(calls)

    monkeypatch.setattr(module, "fails", counted)
    monkeypatch.setattr(search, "_STAGE", 20)
    expected, whole = run("undisturbed")
    limit[0] = 3 * whole // 4
    with pytest.raises(KeyboardInterrupt):
        run("killed")
    found, rest = run("killed")
    assert found == expected and rest < whole / 2
    assert [path.name for path in (tmp_path / "killed").iterdir()] == [file]
