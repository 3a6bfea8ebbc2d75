"""The tutorial runs as written, and prints what it says."""

import re

import matplotlib


def test_each_block_prints_the_text_below_it(project, tmp_path, monkeypatch, capsys):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    page = (project / "docs" / "tutorial.md").read_text(encoding="utf-8")
    blocks, names = re.findall(r"```python\n(.*?)```\n\n```text\n(.*?)```", page, re.DOTALL), {}
    assert len(blocks) == page.count("```python")
    for code, printed in blocks:
        exec(code, names)
        assert capsys.readouterr().out.split() == printed.split()
    assert (tmp_path / "threshold.png").read_bytes().startswith(b"\x89PNG")
