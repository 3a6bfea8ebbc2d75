"""Finds experiments by name, and lets one key of a study hold the settings of several."""

from pkgutil import iter_modules, resolve_name
from typing import Any

from pydantic import create_model

from fibcode.errors import InputError
from fibcode.registry import import_own, is_own, suggestion
from fibcode.sources import PACKAGE
from fibcode.study.experiment import Experiment
from fibcode.study.schema import Section

GROUPS: dict[str, dict[str, dict[str, str]]] = {
    "comparison": {
        "other_codes": {"sweeps": "codes", "lattices": "duplication"},
        "union_find": {"sweeps": "union_find", "timings": "speed"},
        "sensitivity": {"sweeps": "sensitivity"},
    },
    "beyond": {
        "better_decoders": {"sweeps": "sweeps", "lines": "lines"},
        "distance": {},
        "low_noise": {"search": "search", "splitting": "splitting", "planted": "planted"},
    },
}
"""A group is a key of a study, a target and a folder. For each of its experiments, this gives the
key in the group that holds each setting."""


def built_in() -> list[str]:
    """The names of the experiments that come with fibcode."""
    return [module.name for module in iter_modules([str(PACKAGE / "experiments")])]


def import_path(name: str) -> str:
    return name if is_own(name) else f"fibcode.experiments.{name}:EXPERIMENT"


def find_experiment(name: str) -> Experiment:
    """One of ours by its name, or a user's own by `module:object`."""
    if not is_own(name):
        if name not in built_in():
            cure = "name your own as module:object" if "." in name else suggestion(name, built_in())
            raise InputError(f"unknown experiment {name!r}; {cure}")
        return resolve_name(import_path(name))
    found = import_own("experiment", name)
    if not isinstance(found, Experiment):
        raise InputError(f"{name!r} is no fibcode.Experiment; name one after the colon")
    return found


def group_model(group: str) -> Any:
    """The model of a group's key: the settings of all its experiments, under the group's names."""
    fields: dict[str, Any] = {
        key: (field.annotation, field)
        for name, keys in GROUPS[group].items()
        for setting, key in keys.items()
        for field in [find_experiment(name).settings.model_fields[setting]]
    }
    return create_model(f"{group.capitalize()}Spec", __base__=Section, **fields)
