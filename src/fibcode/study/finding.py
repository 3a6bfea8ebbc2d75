"""Finds experiments by name."""

from pkgutil import iter_modules, resolve_name

from fibcode.errors import InputError
from fibcode.registry import import_own, is_own, suggestion
from fibcode.sources import PACKAGE
from fibcode.study.experiment import Experiment


def built_in() -> list[str]:
    """The names of the experiments that come with fibcode."""
    return [module.name for module in iter_modules([str(PACKAGE / "experiments")]) if module.ispkg]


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
