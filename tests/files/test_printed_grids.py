"""Grids as array languages save them, and prints, which must never be misread.

Those of other languages than Python are imitated.
"""

import io
import json
import pprint

import numpy as np
import pandas as pd
import pytest

from fibcode import FibonacciCode, read_matrix
from fibcode.errors import InputError
from fibcode.files.shots import read_shots


@pytest.fixture
def read(tmp_path):
    def run(content, **options):
        (tmp_path / "a.txt").write_text(content)
        shots = read_shots(tmp_path / "a.txt", lambda size: FibonacciCode(size).shape, **options)
        return np.concatenate(list(shots.batches)).tolist()

    return run


def bits(*shape):
    return np.random.default_rng(1).integers(0, 2, shape)


def joined(grid, within=" ", between="\n", label=""):
    rows = (label.format(y) + within.join(map(str, row)) for y, row in enumerate(grid, 1))
    return between.join(rows)


def saved(grid, **options):
    np.savetxt(file := io.StringIO(), grid, **options)
    return file.getvalue()


def names(pattern, count, start=1):
    return "".join(pattern.format(x) for x in range(start, start + count))


def blocks(grid, header, label=""):
    parts = ((x + 1, grid[:, x : x + 7]) for x in range(0, grid.shape[1], 7))
    return "\n".join(f"{header(x, len(b.T))}\n{joined(b, '    ', label=label)}" for x, b in parts)


def matlab_header(x, count):
    return f"\n  Column {x}\n" if count == 1 else f"\n  Columns {x} through {x + count - 1}\n"


frame = pd.DataFrame
WAYS = {
    "csv": lambda g: frame(g).to_csv(),
    "csv, named index": lambda g: frame(g).rename_axis("y").to_csv(),
    "csv, all named": lambda g: frame(g).add_prefix("x").rename_axis("y").to_csv(),
    "csv, letters": lambda g: frame(g).rename(columns=lambda x: "c" * x + "d").to_csv(),
    "csv, no header": lambda g: frame(g).to_csv(header=False),
    "csv, booleans": lambda g: frame(g == 1).to_csv(header=False, sep="\t"),
    "csv, no index": lambda g: frame(g).to_csv(index=False),
    "markdown": lambda g: frame(g).to_markdown(),
    "markdown, named index": lambda g: frame(g).rename_axis("y").to_markdown(),
    "markdown, no index": lambda g: frame(g).to_markdown(index=False),
    "savetxt, index": lambda g: saved(np.c_[np.arange(len(g)), g]),
    "write.csv": lambda g: '""' + names(',"V{}"', len(g.T)) + "\n" + joined(g, ",", label='"{}",'),
    "write.table": lambda g: names('"V{}" ', len(g.T)) + "\n" + joined(g, label='"{}" '),
    "json": lambda g: json.dumps(g.tolist()),
    "json, a row to a line": lambda g: "[\n" + ",\n".join(map(str, g.tolist())) + "\n]",
}
PRINTS = {
    "frame": lambda g: frame(g).to_string(),
    "frame, named index": lambda g: frame(g).rename_axis("y").to_string(),
    "frame, labels": lambda g: frame(g).rename(index="r{}".format).to_string(),
    "frame, no index": lambda g: frame(g).to_string(index=False),
    "frame, wrapped": lambda g: frame(g * 1.0).to_string(line_width=40),
    "frame, wrapped names": lambda g: frame(g).add_suffix("b").to_string(line_width=40),
    "repr": lambda g: repr(g.astype(np.uint8)),
    "repr, shape": lambda g: repr(g)[:-1] + f",\n      shape={g.shape}, dtype=uint8)",
    "repr, floats": lambda g: repr(g.astype(np.float32)),
    "repr, booleans": lambda g: repr(g == 1),
    "str, floats": lambda g: str(g * 1.0),
    "str, booleans": lambda g: str(g == 1),
    "notebook": lambda g: f"In [1]: g\nOut[1]: \n{g!r}",
    "torch": lambda g: repr(g * 1.0).replace("array", "tensor")[:-1] + ", device='cuda:0')",
    "list": lambda g: f"grid = {g.tolist()}",
    "list of scalars": lambda g: str([list(row) for row in g]),
    "list of arrays": lambda g: str(list(g.astype(np.uint8))),
    "tuples": lambda g: pprint.pformat(tuple(map(tuple, g.tolist()))),
    "json, a bit to a line": lambda g: json.dumps({"grid": g.tolist()}, indent=2),
    "R matrix": lambda g: blocks(g, lambda x, n: "    " + names(" [,{}]", n, x), " [{},] "),
    "R frame": lambda g: blocks(g, lambda x, n: " " + names(" V{}", n, x), "{} "),
    "MATLAB": lambda g: "A =\n" + blocks(g, matlab_header, "   "),
    "MATLAB, typed": lambda g: "A = [" + joined(g, ", ", "; ...\n") + "]; % grid",
    "Julia": lambda g: f"{len(g)}×{len(g.T)} Matrix{{Int64}}:\n" + joined(g, "  ", label=" "),
    "Julia, bytes": lambda g: "UInt8[0x0" + joined(g, " 0x0", "; 0x0") + "]",
    "Julia, typed": lambda g: f"[{joined(g, ' ', '; ')}]",
    "Mathematica": lambda g: "Out[3]= {{" + joined(g, ", ", "}, {") + "}}",
    "json, indented": lambda g: json.dumps(g.tolist(), indent=2),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_grid_from_another_program(read, way):
    for size in (8, 32):
        grid = bits(size // 2, size)
        assert read(WAYS[way](grid)) == [grid.tolist()]


@pytest.mark.parametrize("way", ["csv", "csv, named index", "write.table", "json"])
def test_a_grid_of_two_rows(read, way):
    assert read(WAYS[way](bits(2, 4))) == [bits(2, 4).tolist()]


@pytest.mark.parametrize("way", PRINTS)
@pytest.mark.parametrize("shape", [(4, 8), (3, 14), (5, 24), (16, 32)])
def test_a_print_is_read_right_or_refused(tmp_path, way, shape):
    """A matrix may have any shape, so nothing else would show that wrapped rows were misread."""
    (tmp_path / "a.txt").write_text(PRINTS[way](bits(*shape)))
    try:
        matrix = read_matrix(tmp_path / "a.txt")
    except InputError as error:
        assert "save it with" in str(error) or "the same length" in str(error)
    else:
        assert matrix.toarray().tolist() == bits(*shape).tolist()


def test_a_nested_list_may_hold_several_grids(read):
    assert read(json.dumps(batch := bits(3, 8, 16).tolist())) == batch


def test_a_nested_list_on_one_line_is_one_flat_shot(read):
    grid = bits(4, 8).tolist()
    assert read(f"{grid}\n{grid}", form="01") == read(f"{grid}\n{grid}", size=8) == [grid] * 2


@pytest.mark.parametrize("title", ["Loading ...", "Shot (1)", "shape = (4, 8)", "Run 1 (noisy"])
def test_a_title_may_have_dots_and_brackets(read, title):
    assert read(f"{title}\n{joined(bits(4, 8))}") == [bits(4, 8).tolist()]


WRONG = {
    "NumPy": (repr(bits(32, 64)), "line 1: .* abbreviated"),
    "NumPy rows": (str(bits(400, 4)), "line 4: .* abbreviated"),
    "batch": (str(bits(200, 2, 4)), "abbreviated"),
    "pandas": (frame(bits(32, 64)).to_string(max_cols=8), "abbreviated"),
    "pandas rows": (frame(bits(8, 16)).to_string(max_rows=4), "abbreviated"),
    "Julia": (" 0  1  …  1  0\n ⋮     ⋱", "abbreviated"),
    "R": (' [ reached getOption("max.print") -- omitted 2 rows ]', "abbreviated"),
    "slip": ("0,1,0,1,1\n1,1,0,1,1\n2,1,0,1,1\n1,0,0,0,1", "line 4: the first column looks like"),
    "slip in a list": ("[[0, 1, 0, 1], [0, 2, 0, 1]]", "line 1: bit 2 is '2'"),
    "index of bits": (frame(bits(2, 4)).to_csv(header=False), "without an index"),
    "cut row": ("[[0, 1, 0, 1], [0, 1", "save it with"),
}


@pytest.mark.parametrize("way", WRONG)
def test_what_cannot_be_read_is_refused(read, way):
    with pytest.raises(InputError, match=WRONG[way][1]):
        read(WRONG[way][0])
