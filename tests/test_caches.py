"""A cache may be damaged or unwritable, and never answers for another machine."""

import os
import subprocess
import sys

import pytest

from fibcode import cache, environment

PROGRAM = """
import numpy as np
from fibcode.codes import lattice
print(lattice.weights(np.ones((1, 5), np.uint8))[0], len(lattice._count_ones.stats.cache_hits))
"""


def test_compiled_code_is_rebuilt_whatever_happened_to_its_files(tmp_path):
    def run():
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output([sys.executable, "-c", PROGRAM], env=settings, text=True)

    def files(pattern):
        return [path for path in tmp_path.rglob(pattern) if path.is_file()]

    assert run() == "5 0\n"
    for path in files("*.nbc"):
        path.write_bytes(path.read_bytes()[:100])
    assert run() == "5 0\n"
    for path in files("*"):
        path.write_bytes(b"")
    assert (run(), run()) == ("5 0\n", "5 1\n")
    for path in files("*"):  # a folder in a file's place stops even root from writing it
        path.unlink()
        path.mkdir()
    assert run() == "5 0\n"


@pytest.mark.parametrize("change", ["cpu", "python", "library"])
def test_an_entry_is_for_one_cpu_python_and_set_of_libraries(tmp_path, monkeypatch, change):
    monkeypatch.setattr(cache, "folder", lambda kind: tmp_path)
    monkeypatch.setattr(cache, "runtime", environment.runtime.__wrapped__)
    assert cache.remembered("kind", "key", lambda: b"first") == b"first"
    assert cache.remembered("kind", "key", lambda: b"second") == b"first"
    if change == "cpu":
        monkeypatch.setenv("NUMBA_CPU_NAME", "another")
    elif change == "python":
        monkeypatch.setattr(sys, "version", "3.99.0")
    else:
        monkeypatch.setattr(environment, "version", lambda name: "0")
    assert cache.remembered("kind", "key", lambda: b"third") == b"third"
