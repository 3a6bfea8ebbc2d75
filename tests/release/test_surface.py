"""A program written against the release keeps working. Never edit `released.json`."""

import json
import runpy
from pathlib import Path
from pkgutil import resolve_name
from types import SimpleNamespace

import pytest

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "released.json").read_text())
surface = SimpleNamespace(**runpy.run_path(str(HERE / "surface.py")))


def test_every_name_takes_the_arguments_that_it_took():
    for name, before in RELEASED["names"].items():
        value = resolve_name(name)
        if before is not None:
            now = surface.arguments(value)
            positional = [one for one in before if one[1].startswith("POSITIONAL")]
            assert now[: len(positional)] == positional, name
            assert all(one in now for one in before), name
            assert all(one in before or one[2] or one[1].startswith("VAR") for one in now), name


def test_every_command_takes_the_flags_that_it_took():
    now = surface.flags()
    for command, flags in RELEASED["flags"].items():
        assert set(flags) <= set(now[command])


def test_every_config_key_is_still_known():
    assert set(RELEASED["keys"]) <= set(surface.config_keys())


@pytest.mark.parametrize(("fields", "before"), RELEASED["points"], ids=lambda one: one.get("label"))
def test_a_point_keeps_its_id_and_its_counts(fields, before):
    assert surface.sampled(fields) == before
