import io
import json
import pickle
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fibcode import FibonacciCode
from fibcode.files.shots import read_shots

ROWS = ["01001000", "00011100", "10101010", "01101011"]
GRID = np.array([list(map(int, row)) for row in ROWS])
PLAIN = "\n".join(ROWS) + "\n"


def spelt(separator, zero="0", one="1", end="\n"):
    return "".join(separator.join((zero, one)[bit] for bit in row) + end for row in GRID)


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


@pytest.fixture
def read(tmp_path):
    def run(content, name="shots.txt", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        _, batches = read_shots(path, lambda size: FibonacciCode(size).shape, **options)
        return np.concatenate(list(batches)).tolist()

    return run


SAVED = {
    **{code: PLAIN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    **{f"separator {one!r}": spelt(one) for one in (" ", ",", ";", "\t", ", ", "   ", " | ")},
    **{f"ending {end!r}": spelt(",", end=end) for end in ("\r\n", "\r", "  \n", ",,\n", "\n\n")},
    "no last newline": PLAIN.strip(),
    "floats": spelt(",", "0.0", "1.0"),
    "savetxt": spelt(" ", f"{0:.18e}", f"{1:.18e}"),
    "booleans": spelt(";", "FALSE", "True"),
    "quoted": spelt(",", '"0"', '"1"'),
    "comments": "# L = 8\n\n" + spelt("", end=" # row\n") + "// end\n",
    "titles": "sep=;\nShot 1\nRun 1001, L = 8;;;\n-----\n;;;;\n" + spelt(";") + "The end\n",
    "legacy title": ("Données\n" + PLAIN).encode("cp1252"),
    "fenced": f"```text\n{PLAIN}```\n",
    "printed": str(GRID),
    "json": json.dumps(GRID.tolist()).replace("], ", "],\n"),
    "pandas": pd.DataFrame(GRID).to_csv(),
    "pandas, no index": pd.DataFrame(GRID).to_csv(index=False),
    "named columns": pd.DataFrame(GRID).add_prefix("x").to_csv(),
    "empty first column": "".join(f",{row}\n" for row in spelt(",").split()),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_grid_as_people_save_it(read, way):
    assert read(SAVED[way]) == [GRID.tolist()]


def test_many_grids_and_whole_shots_on_a_line(read):
    twice, flat = [GRID.tolist()] * 2, "".join(ROWS) + "\r\n"
    assert read(f"{PLAIN}\n{PLAIN}") == read(f"Shot 1\n{PLAIN}Shot 2\n{PLAIN}") == twice
    assert read(flat * 2, "shots.01") == read(flat * 2, size=8) == twice
    assert read(",".join("".join(ROWS)), form="01") == twice[:1]


@pytest.mark.parametrize("dtype", [bool, np.uint8, ">i4", float])
def test_npy_with_one_shot_or_many(read, dtype):
    one, many = GRID.astype(dtype), np.array([GRID, 1 - GRID], dtype, order="F")
    assert read(npy(one), "a.npy") == read(npy(one.ravel()), "a.NPY") == [GRID.tolist()]
    assert read(npy(many), "a.npy") == read(npy(many.reshape(2, -1)), "a.npy", size=8)
    assert read(npy(many), "a.npy") == many.tolist()


TRANSPOSED = ["".join(map(str, column)) for column in GRID.T]
WRONG = [
    ("a.txt", "", "the file is empty"),
    ("a.txt", "# nothing\n\n", "the file is empty"),
    ("a.txt", PLAIN.replace("00011100", "0001110"), "line 2: 7 bits, but line 1 has 8"),
    ("a.txt", "\n".join(TRANSPOSED), "transposed"),
    ("a.txt", "\n\n".join(TRANSPOSED), "transposed"),
    ("a.txt", "\n".join(ROWS[:3]), "3 × 8 bits, where a grid of that width has 4 rows"),
    ("a.txt", PLAIN * 2, "blank lines only between grids"),
    ("a.txt", ("0" * 12 + "\n") * 6, "line 1: a row has 12 bits, but L must be a power of two"),
    ("a.txt", "0" * 4096, "limit of 1024"),
    ("a.txt", PLAIN.replace("00011100", "00012100"), "line 2: bit 5 is '2'"),
    ("a.csv", spelt(";", "0,0", "1,0"), "line 1: bit 1 is '0,0'; write 0 or 1, with no decimal"),
    ("a.csv", spelt(",", "0", "nan"), "line 1: bit 2 is 'nan'"),
    ("a.csv", spelt(",", "0", "0.5"), "line 1: bit 2 is '0.5'"),
    ("a.csv", spelt(",").replace("1", "", 1), "line 1: bit 2 is empty"),
    ("a.01", "O" + "1" * 31 + "\n" + "1" * 32, "line 1: bit 1 is 'O"),
    ("a.01", "#REF!" + ",1" * 31 + "\n" + "1" * 32, "line 1: bit 1 is '#REF!'"),
    ("a.01", "0" * 33, "no size of this code has 33 bits"),
    ("a.txt", npy(GRID), "NumPy's format"),
    ("a.txt", b"PK\x03\x04", "workbook"),
    ("a.txt", bytes(64), "is not text"),
    ("a.npy", b"", "the file is empty"),
    ("a.npy", npy(GRID)[:-1], "not a whole .npy"),
    ("a.npy", npy(GRID.T), "transposed"),
    ("a.npy", npy(GRID[:0]), "holds no shot"),
    ("a.npy", npy(np.where(GRID, np.nan, 0)), "has nan at"),
    ("a.npy", npy(GRID.astype(str)), "must hold the numbers 0 and 1"),
]


@pytest.mark.parametrize(("name", "content", "words"), WRONG, ids=[words for *_, words in WRONG])
def test_a_wrong_file_gets_one_line(read, name, content, words):
    with pytest.raises(ValueError, match=name) as caught:
        read(content, name)
    assert words in str(caught.value)
    assert "\n" not in str(caught.value)


def test_a_b8_file_must_hold_whole_shots(read):
    with pytest.raises(ValueError, match="not whole shots of 32 bits"):
        read(bytes(6), "a.b8", size=8)


def test_nothing_is_unpickled(read, tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "sprung",)

    for content in (pickle.dumps(Trap()), npy(np.array([Trap()]))):
        with pytest.raises(ValueError, match="file of numbers"):
            read(content, "a.npy")
    assert not (tmp_path / "sprung").exists()


def test_an_endless_line_is_refused(read, monkeypatch):
    monkeypatch.setattr("fibcode.files.text.MAX_LINE", 1000)
    with pytest.raises(ValueError, match="line 1: exceeds 1,000 characters"):
        read("0" * 5000)


@pytest.mark.parametrize("form", ["01", "b8", "npy"])
def test_many_shots_are_streamed(tmp_path, form, monkeypatch):
    monkeypatch.setattr("fibcode.files.stim_shots.BATCH_BITS", 2**14)
    shots, path = np.ones((4000, 2048), np.uint8), tmp_path / f"many.{form}"
    contents = {"01": (b"1" * 2048 + b"\n") * 4000, "b8": b"\xff" * 256 * 4000, "npy": npy(shots)}
    path.write_bytes(contents[form])
    tracemalloc.start()
    ones = sum(int(batch.sum()) for batch in read_shots(path, lambda _: (32, 64), 64).batches)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert ones == shots.size
    assert peak < shots.size / 16
