"""Searches and costly tables go on after a kill, and end as an undisturbed job does."""

import pytest

from fibcode.execution.steps.job import Job
from fibcode.experiments.low_noise import trials
from fibcode.sampling.rare import exhaustive, search

CASES = {
    "search": (search, "fails", "L16.json", {"size": 16, "p": 0.01, "decodes": 6000, "seed": 1}),
    "enumerate_errors": (
        exhaustive,
        "failing_counts",
        "L4.csv",
        {"size": 4, "rates": [0.3, 0.2, 0.1, 0.05, 0.02, 0.01]},
    ),
}


@pytest.mark.parametrize("function", CASES)
def test_only_the_stage_in_hand_is_lost(function, tmp_path, monkeypatch):
    module, name, file, keywords = CASES[function]
    fails, calls, limit = getattr(module, name), [], [10**9]

    def counted(*arguments):
        calls.append(None)
        if len(calls) > limit[0]:
            raise KeyboardInterrupt
        return fails(*arguments)

    def run(folder):
        calls.clear()
        settings = {"function": f"{trials.__name__}:{function}", "baseline": {}, "depends_on": []}
        settings["keywords"] = keywords | {"fingerprint": ""}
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

    monkeypatch.setattr(module, name, counted)
    monkeypatch.setattr(search, "_STAGE", 20)
    expected, whole = run("undisturbed")
    limit[0] = 3 * whole // 4
    with pytest.raises(KeyboardInterrupt):
        run("killed")
    found, rest = run("killed")
    assert found == expected and rest < whole / 2
    assert [path.name for path in (tmp_path / "killed").iterdir()] == [file]
