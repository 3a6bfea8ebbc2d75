import subprocess
import sys
from pkgutil import iter_modules

import pytest

from fibcode import __version__
from fibcode.cli import commands

COMMANDS = [module.name for module in iter_modules(commands.__path__)]


def test_version(fibcode):
    assert fibcode("--version") == (0, f"fibcode {__version__}\n", "")


@pytest.mark.parametrize("line", ["", "--help", "-h"])
def test_help_lists_every_command(fibcode, line):
    done = fibcode(line)
    assert done.status == 0
    assert all(f"\n  {command} " in done.out for command in COMMANDS)


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_an_example(fibcode, command):
    done = fibcode(f"{command} --help")
    assert done.status == 0
    assert f"  fibcode {command} " in done.out


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "fibcode", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "pandas", "matplotlib", "pydantic", "snakemake"}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("simulat", "'simulate'"),
        ("simulate --size 8", "--p"),
        ("simulate --size 8 --p 0.1 --shot 5", "--shots"),
        ("simulate --size 8 --p 0.1 --threads 0", "--threads"),
        ("decode nowhere.txt --p 0.1", "nowhere.txt: No such file"),
        ("decode . --p 0.1", "Is a directory"),
        ("export --size 8 --out nowhere/H.npz", "nowhere/H.npz: No such file"),
    ],
)
def test_a_slip_gets_one_line(refusal, line, words):
    assert words in refusal(line)
