import json
import os
from pathlib import Path

import pytest

from fibcode.study.document import read_assignments
from fibcode.study.load import StudyError, from_snakemake, load_study

CLEAN = """\
seed: 10
decoder:
  name: probe
  stop: rise
budget:
  max_shots: 10000000
sweeps:
  low:
    noise: [iid]
    sizes: [8, 16]
    p: [0.001, 0.1]
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(os.environ, "FIBCODE_STUDY_FOLDERS", "[]")

    def run(content, *overrides):
        Path("s.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
        return from_snakemake([Path("s.yaml")], overrides)

    return run


def edit(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new)


SAVED = {
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le")},
    "CRLF, blank lines and trailing spaces": edit("\n", " \t\r\n\r\n"),
    "legacy comment": f"# Étude\n{CLEAN}".encode("cp1252"),
    "exponents": edit("10000000", "1e7").replace("0.001", "1e-3"),
    "underscores": edit("10000000", "10_000_000"),
    "leading zero": edit("seed: 10", "seed: 010"),
    "quoted numbers": edit("[8, 16]", "['8', 16.0]"),
    "capitals": edit("[iid]", "IID").replace("probe", "Probe").replace("rise", "RISE"),
    "a point twice": edit("0.1]", "0.1, 0.10]"),
    "no brackets": edit("[", "").replace("]", ""),
    "semicolons": edit(", ", "; "),
    "a default spelt out": edit("  stop", "  weights: edge\n  threads: 1.0\n  stop"),
    "merge key": edit("    noise: [iid]", "    <<: {noise: iid, sizes: 4}"),
    "JSON": json.dumps(
        {
            "seed": 10,
            "decoder": {"stop": "rise"},
            "budget": {"max_shots": 1e7},
            "sweeps": {"low": {"sizes": [8, 16], "p": [0.001, 0.1]}},
        },
        indent="\t",
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_study_as_people_save_it(load, way):
    tasks = load(SAVED[way]).tasks()
    assert tasks == load(CLEAN).tasks()
    assert len(tasks) == 4


BOMB = "a: &a [1, 1]\n" + "".join(
    f"{new}: &{new} [{', '.join([f'*{old}'] * 20)}]\n"
    for old, new in zip("abcdefgh", "bcdefghi", strict=True)
)
GRID = f"[{', '.join(str(i / 1000) for i in range(1, 400))}]"
WRONG = [
    ("", "s.yaml: the file is empty"),
    ("- 1\n", "s.yaml: this is no mapping"),
    (edit("seed:", "sed:"), "line 1: sed: unknown key; did you mean 'seed'?"),
    (edit("seed:", "seed"), "line 2: not YAML"),
    (edit("sizes", "size"), "line 10: sweeps.low.size: unknown key; did you mean 'sizes'?"),
    (edit("    sizes: [8, 16]\n", ""), "line 8: sweeps.low.sizes: this key is needed"),
    (CLEAN + "    p: 0.2\n", "line 12: the key 'p' is repeated"),
    (edit("    sizes", "\tsizes"), "line 10: not YAML"),
    (edit("  ", "\t"), "not tabs"),
    (edit("  ", "\xa0\xa0"), "no-break spaces"),
    (f"Low noise, Monday\n{CLEAN}", "line 2: not YAML"),
    (edit("    noise: [iid]", "    <<: {noise: iid}\n    p: 0.2"), "the key 'p' is repeated"),
    (edit("16", "12"), "line 10: sweeps.low.sizes: L must be a power of two"),
    (edit("16", "1e12"), "line 10: sweeps.low.sizes: L = 1000000000000 is above the limit"),
    (edit("16", "true"), "line 10: sweeps.low.sizes: True is not a number"),
    (edit("[8, 16]", "[]"), "line 10: sweeps.low.sizes: it is empty"),
    (edit("0.1]", "30]"), "line 11: sweeps.low.p: 30 is not above 0 and below 0.5; for 30% write"),
    (edit("0.1]", "10%]"), "such as 0.1 for 10%"),
    (edit("0.1]", "0,1]"), "with a point, not a comma"),
    (edit("[0.001, 0.1]", "0,1"), "decimal comma"),
    (edit("0.1]", ".nan]"), "line 11: sweeps.low.p: nan is not a number"),
    (edit("0.1]", "1e999]"), "is not a number"),
    (edit("10000000", "10,000"), "line 6: budget.max_shots: '10,000' is not a number"),
    (edit("\n  max_shots: 10000000", " {max_shots: 10,000}"), "with no commas"),
    (edit("10000000", "1.5"), "not a whole number"),
    (edit("10000000", ""), "line 6: budget.max_shots: it is empty"),
    (edit("seed: 10", "seed: -1"), "line 1: seed: -1 is out of range; it must be at least 0"),
    (edit("iid", "spaning"), "line 9: sweeps.low.noise: unknown noise model 'spaning'; did you"),
    (edit("probe", "prob"), "line 2: decoder: unknown decoder 'prob'; did you mean 'probe'?"),
    (edit("stop", "stpo"), "line 2: decoder: the decoder 'probe' has no option 'stpo'; did you"),
    (edit("stop", "plan"), "has no option 'plan'"),
    (edit("rise", "rize"), "line 2: decoder: in sweep low, stop cannot be 'rize'; did you mean"),
    (edit("rise", "[1e999]"), "give a finite value"),
    (CLEAN + "    code: ising\n", "needs a code with a symmetry"),
    (CLEAN + "    code: {name: irregular, hight: 3}\n", "line 12: sweeps.low.code: the code"),
    (edit("16]", "128]\n    decoder: maximum-likelihood"), "line 11: sweeps.low.decoder: maximum"),
    (edit("low", "=cmd()"), "line 8: sweeps.=cmd(): '=cmd()' cannot be a name"),
    (edit("[0.001, 0.1]", GRID).replace("[8, 16]", str([8] * 300)), "limit of 100,000"),
    (CLEAN + "results: a{b}\n", "line 12: results: Snakemake would take '{'"),
    (CLEAN + "results: <logs>\n", "Snakemake would take '<logs>'"),
    (CLEAN + 'results: "a\\nb"\n', "give a name of one line"),
    (CLEAN + "results: s.yaml/out\n", "'s.yaml' is a file"),
    (f"{CLEAN}results: été\n".encode("cp1252"), "save the file as UTF-8"),
    (CLEAN + "extends: s.yaml\n", "line 12: extends: the studies extend in a circle"),
    (CLEAN + "extends: quik\n", "line 12: extends: there is no study 'quik'"),
    ("seed: !!python/object/apply:os.mkdir [sprung]\n", "line 1: the tag"),
    (BOMB, "beyond the limits"),
    ("seed: &a [*a]\n", "beyond the limits"),
    ("seed: " + "[" * 1000, "nested too deeply"),
    ("seed: \x07\n", "line 1: it holds a control character"),
    (CLEAN + "#" * 2**20, "limit of 256 KiB"),
]


@pytest.mark.parametrize(("content", "words"), WRONG, ids=[words for _, words in WRONG])
def test_a_wrong_study_gets_one_line(load, content, words):
    with pytest.raises(StudyError, match=r"^s\.yaml[^\n]*$") as caught:
        load(content)
    assert words in str(caught.value)
    assert [path.name for path in Path().iterdir()] == ["s.yaml"]


@pytest.mark.parametrize("text", ["007", "1e3", "1.10", "no", "2024-01-31", 'l\'été à "Zürich"'])
def test_text_stays_text(load, text):
    assert load(f"{CLEAN}name: {text}\n").results == f"results/{text}"
    assert load(f"{CLEAN}results: {text}\n").results == text
    assert load(CLEAN, f"results={text}").results == text
    assert load(CLEAN, f"results={json.dumps(text)}").results == text


def test_a_results_folder_has_one_spelling(load):
    assert load(CLEAN, "results=./a//b/").results == "a/b"
    assert load(CLEAN, "results=~/runs").results == str(Path.home() / "runs")


def test_overrides_are_read_as_the_file_is_and_replace_a_key_whole(load):
    study = load(CLEAN, "seed=1e3", "decoder={ties: null}", "sweeps={new: {sizes: 4, p: 1e-2}}")
    ((point, _, sweeps),) = study.tasks().values()
    assert (point.seed, point.L, point.p, sweeps) == (1000, 4, 0.01, ("new",))
    assert point.decoder_keywords == {}


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["sed=1"], "--config: sed: unknown key; did you mean 'seed'"),
        (["seed=1,5"], "--config: seed: '1,5' is not a number"),
        (["seed=1", "seed=2"], "--config: seed: the key is repeated"),
        (["budget={max_shots: 1, max_shots: 2}"], "--config: the key 'max_shots' is repeated"),
        (["budget=100"], "--config: budget: it cannot be 100; write lines of `key: value`"),
        (["sweeps={a: {sizes: 12, p: 0.1}}"], "--config: sweeps.a.sizes: L must be a power"),
        (["study=test"], "give one study at a time"),
    ],
)
def test_overrides_get_the_same_checks(load, overrides, words):
    with pytest.raises(StudyError, match=words):
        load(CLEAN, *overrides)


def test_a_studys_own_grid_replaces_that_of_the_one_it_extends(load):
    Path("base").mkdir()
    Path("base/b.yaml").write_text(f"{CLEAN}results: theirs\n")
    study = load("extends: base/b.yaml\nsweeps: {mine: {sizes: 4, p: 0.2}}\n")
    assert (list(study.sweeps), study.seed, study.results) == (["mine"], 10, "results/s")
    Path("base/b.yaml").write_text(edit("seed: 10", "seed: ten"))
    with pytest.raises(StudyError, match=r"^base/b\.yaml, line 1: seed: "):
        load("extends: base/b.yaml\n")


def test_a_working_folder_that_would_crash_snakemake_is_refused(load, monkeypatch):
    Path("run {1}").mkdir()
    monkeypatch.chdir("run {1}")
    with pytest.raises(StudyError, match="run in another folder"):
        load(CLEAN)


def test_a_missing_study_suggests_the_near_one(load):
    with pytest.raises(StudyError, match=r"^quik: no such study or file; did you mean 'quick'"):
        load_study("quik")


HUGE = {
    "nesting": ("seed: " + "[" * 200_000, "nested too deeply"),
    "block nesting": ("- " * 100_000, "nested too deeply"),
    "digits": ("seed: " + "1" * 200_000, "is no valid int"),
    "aliased text": (f"a: &a {'1, ' * 50_000}\nb: [{'*a, ' * 100}]", "use fewer aliases"),
    "merged aliases": (
        BOMB.replace("[1, 1]", "{x: 1}").replace("[", "{<<: [").replace("]", "]}"),
        "use fewer aliases",
    ),
}


@pytest.mark.parametrize("kind", HUGE)
def test_a_huge_study_is_refused_for_its_real_cause(load, kind):
    content, words = HUGE[kind]
    with pytest.raises(StudyError, match=words):
        load(content)


def test_a_huge_override_is_refused_unread(load):
    with pytest.raises(StudyError, match="--config: seed: longer than the limit"):
        load(CLEAN, "seed=[" + "1," * 500_000 + "]")


def test_an_options_value_has_the_type_that_it_seems_to_have():
    (values,) = read_assignments(["a=[no, 'no', On, 010, 1e3, 2024-01-31, ~]"], "-").values.values()
    assert repr(values) == repr([False, "no", True, 10, 1000.0, "2024-01-31", None])


def test_a_codes_option_may_be_a_whole_float_and_takes_its_own_blame(load):
    text = "sweeps:\n a:\n  code: {name: polynomial, check: 1+x+y+xy, %s}\n  sizes: 10\n  p: 0.03\n"
    text += "  decoder: belief\n"
    (task,) = load(text % "height: 3.0").tasks().values()
    assert repr(task.point.code_options["height"]) == "3"
    with pytest.raises(ValueError, match=r"line 3: sweeps\.a\.code: open must be"):
        load(text % "open: z")
