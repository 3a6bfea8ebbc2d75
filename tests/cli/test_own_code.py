"""A user's own decoder and noise model: the example of docs/extending.md, and broken ones."""

from pathlib import Path

import pytest

from fibcode.sampling.rows import from_csv
from fibcode.study.load import StudyError, load_study

DECODER = """
import numpy as np
from fibcode import Decoder, Result

class Mine(Decoder):
    def __init__(self, code, p):
        super().__init__(code)

    def decode_block(self, syndromes, words):
        no = np.zeros(len(words), int)
        return {}
"""


def test_the_example_runs_from_beside_its_study(fibcode, snakemake, example, tmp_path, monkeypatch):
    """The jobs start in another folder, and every name is one that a shell would trip over."""
    folder, results = tmp_path / "Zoë's {own} a:b", 'ré sults "$(touch oops)" l\'été; *'
    folder.mkdir()
    (folder / "mine.py").write_text(example["python"])
    (folder / "mine.yaml").write_text(example["yaml"], encoding="utf-16")
    config = ["--config", f"study={folder / 'mine.yaml'}", f"results={results}"]
    snakemake(tmp_path, *config)
    (row,) = from_csv((tmp_path / results / "counts.csv").read_text())
    assert 0 < row.counts.failures < row.counts.shots / 2
    assert not list(tmp_path.rglob("oops"))

    monkeypatch.chdir(folder)
    done = fibcode(example["sh"].splitlines()[0].removeprefix("fibcode"), "--csv")
    (alone,) = from_csv(done.out)
    assert (alone.point, alone.counts) == (row.point, row.counts)


def test_a_mistake_stops_snakemake_with_one_line(snakemake, tmp_path):
    changes = ["study=test", "decoder={name: probe, stop: rize}"]
    done = snakemake(tmp_path, "--config", *changes, check=False)
    assert done.returncode
    assert "Traceback" not in done.stderr
    assert "--config: decoder: in sweep bit_flips, stop cannot be 'rize'" in done.stderr
    assert not (tmp_path / "results").exists()


def test_the_example_decodes_a_file(fibcode, example):
    Path("mine.py").write_text(example["python"])
    Path("noisy.txt").write_text("00000000\n00100000\n00000000\n00000000\n")
    assert fibcode("decode noisy.txt -p 0.1 --decoder mine:BitFlip") == (0, "00000000\n" * 4, "")


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ("None", "returned NoneType"),
        ("words", "returned ndarray"),
        ("Result(words[0], no, no)", "'correction' from the decoder 'mine:Mine' has shape (4, 8)"),
        ("Result(words[None], no, no)", "returned correction of shape (1,"),
        ("Result(words * 0.7, no, no)", "must hold only 0 and 1"),
        ("Result(words, False, no)", "'heralded'"),
        ("Result(words, no, no - 1)", "unsound iterations"),
        ("Result(words, no, no + 0.5)", "unsound iterations"),
        ("Result(words * 0, no, no)", "leaves defects"),
        ("syndromes.fill(0) or Result(words * 0, no, no)", "leaves defects"),
        ("Result(words, no, np.random.randint(9, size=len(no)))", "two results for one seed"),
        ("1 / 0", "raised ZeroDivisionError: division by zero (mine.py, line 11)"),
        ("(", "SyntaxError"),
    ],
)
def test_nonsense_from_a_decoder_is_named(refusal, answer, words):
    Path("mine.py").write_text(DECODER.format(answer))
    assert words in refusal("simulate -L 8 -p 0.1 --decoder mine:Mine")


@pytest.mark.parametrize(
    ("key", "source", "words"),
    [
        ("decoder", "def it(code, p): return 3", "is no fibcode.Decoder"),
        ("decoder", "def it(code): pass", "unexpected keyword argument 'p'"),
        ("decoder", "it = 3", "is no class or function"),
        ("decoder", "", "has no attribute 'it'"),
        ("decoder", "import missing_library", "'missing_library' (mine.py, line 1)"),
        ("decoder", None, "put mine.py beside the study"),
        ("noise", "def it(rng, p, shape): return rng.random(shape)", "only 0 and 1"),
        ("noise", "def it(rng, p, shape): return rng.random(shape[1:]) < p", "has shape (4, 8)"),
        ("noise", "def it(p): pass", "'mine:it' raised TypeError"),
    ],
)
def test_a_study_with_broken_code_names_the_line(fibcode, key, source, words):
    if source is not None:
        Path("mine.py").write_text(source)
    Path("s.yaml").write_text(f"sweeps:\n a:\n  sizes: 8\n  p: 0.1\n  {key}: mine:it\n")
    with pytest.raises(StudyError, match=f"^s.yaml, line 5: sweeps.a.{key}: ") as caught:
        load_study("s.yaml")
    assert words in str(caught.value)


def test_side_information_reaches_a_decoder_that_asks_for_it(fibcode, refusal, project):
    manual = (project / "docs" / "noise.md").read_text(encoding="utf-8")
    source = manual.rpartition("```python")[2].partition("```")[0]
    source += """
from fibcode import Decoder, Result

class Undeclared(HotRows):
    side_information = False

class Blind(Decoder):
    def __init__(self, code, p):
        super().__init__(code)

    def decode_block(self, syndromes, preimages):
        return Result(preimages, np.zeros(len(syndromes), bool), np.zeros(len(syndromes), int))

class Told(Blind):
    def decode_block(self, syndromes, preimages, priors):
        hot = (priors > 0).any(axis=2).sum(axis=1)
        return Result(preimages ^ (hot > 0)[:, None, None], hot > 0, hot)
"""
    Path("mine.py").write_text(source)
    line = "simulate -L 8 -p 0.4 --shots 1000 --noise mine:"

    def column(flags, number):
        return int(fibcode(line + flags).out.splitlines()[1].split()[number])

    assert column("HotRows", 4) < 10
    assert column("HotRows --decoder mine:Told", 5) == pytest.approx(1000 * (1 - 0.9**4), abs=60)
    assert "cannot use" in refusal(line + "HotRows --decoder mine:Blind")
    assert "side_information" in refusal(line + "Undeclared")
