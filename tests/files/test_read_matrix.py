"""Matrices as other programs write them."""

import numpy as np
import pandas as pd
import pytest
from ldpc.alist import save_alist
from scipy import io, sparse

from fibcode import InputError, read_matrix

CHECKS = np.array([[1, 0, 1, 0, 1, 0, 0], [0, 1, 1, 0, 0, 1, 0], [0, 0, 0, 1, 1, 1, 0]])
MACKAY = "7 3\n2 3\n1 1 2 1 2 2 0\n3 3 3\n1 0\n2 0\n1 2\n3 0\n1 3\n2 3\n0 0\n1 3 5\n2 3 6\n4 5 6\n"
MARKET = "%%MatrixMarket matrix coordinate integer general\n"

WRITERS = {
    "sparse.npz": lambda path: sparse.save_npz(path, sparse.csc_matrix(CHECKS)),
    "entries.npz": lambda path: sparse.save_npz(path, sparse.coo_array(CHECKS)),
    "dense.npz": lambda path: np.savez_compressed(path, hx=CHECKS.astype(bool)),
    "dense.npy": lambda path: np.save(path, CHECKS),
    "sparse.mtx": lambda path: io.mmwrite(path, sparse.coo_matrix(CHECKS), field="pattern"),
    "dense.mtx": lambda path: io.mmwrite(path, CHECKS.astype(float)),
    "padded.alist": lambda path: path.write_text(MACKAY),
    "windows.ALIST": lambda path: path.write_text(MACKAY, "utf-16", newline="\r\n"),
    "floats.txt": lambda path: np.savetxt(path, CHECKS),
    "table.csv": lambda path: pd.DataFrame(CHECKS).to_csv(path),
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_matrix(name, tmp_path):
    WRITERS[name](tmp_path / name)
    assert read_matrix(str(tmp_path / name)).toarray().tolist() == CHECKS.tolist()


def test_the_transposed_lists_of_ldpc_are_not_guessed(tmp_path):
    save_alist(path := tmp_path / "checks.alist", CHECKS)
    with pytest.raises(InputError, match=r"7 checks on 3 bits, .* give rows_first=True"):
        read_matrix(path)
    assert read_matrix(path, rows_first=True).toarray().tolist() == CHECKS.tolist()
    assert read_matrix(path, rows_first=False).shape == (7, 3)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("absent.mtx", None, "check the path"),
        ("a.npz", "1 0", "not a sound .npz"),
        ("a.npz", {"hx": CHECKS, "hz": CHECKS}, "'hx', 'hz'; save each"),
        ("a.npz", {"format": "csr", "shape": [10**12, 2]}, "above the limit"),
        (
            "a.npz",
            {"format": "csr", "shape": [1, 2], "data": [1], "indices": [9], "indptr": [0, 1]},
            "not a sound",
        ),
        ("a.mtx", MARKET + "3 3 99999999999\n", "above the limit"),
        ("a.mtx", MARKET + "3 3 2\n1 1 1\n", "not a sound .mtx"),
        ("a.mtx", MARKET + "3 3 1\n1 1 2\n", "only 0 and 1"),
        ("a.alist", MACKAY[:-6], "ends before"),
        ("a.alist", MACKAY.replace("4 5 6", "4 5 7"), "different matrices"),
        ("a.alist", MACKAY.replace("4 5 6", "4 5 8"), "not a sound .alist"),
        ("a.alist", "99999999999 3\n2 3\n", "above the limit"),
        ("a.txt", "1 0 1\n1 0\n", "line 2"),
    ],
)
def test_a_mistake_gets_one_line_that_names_the_file(name, content, cause, tmp_path):
    if isinstance(content, dict):
        np.savez(tmp_path / name, **content)
    elif content:
        (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=cause) as raised:
        read_matrix(tmp_path / name)
    assert str(raised.value).count(name) == 1 and "\n" not in str(raised.value)


@pytest.mark.parametrize(
    "checks",
    [np.eye(5, k=1) + np.eye(5), np.vstack([np.eye(4, k=1)[:3] + np.eye(4)[:3]] * 2)],
    ids=["square", "more checks than bits"],
)
def test_lists_that_give_a_code_either_way_are_not_guessed(checks, tmp_path):
    save_alist(path := tmp_path / "checks.alist", checks)
    with pytest.raises(InputError, match="give rows_first"):
        read_matrix(path)
    assert read_matrix(path, rows_first=True).toarray().tolist() == checks.tolist()
