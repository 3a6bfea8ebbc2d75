"""Reads a study from its file, and checks it before any job runs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from fibcode.codes import make_code
from fibcode.noise import NOISE_MODELS
from fibcode.registry import lookup
from fibcode.sources import project_folder
from fibcode.study.study import PARTS, Study

DEFAULT = "quick"


class StudyError(ValueError):
    """A mistake in a study. The message is one line."""


def study_file(name: str | Path) -> Path:
    """A path, or the name of one of the studies in `config/`."""
    bundled = project_folder() / "config" / f"{name}.yaml"
    return bundled if str(name).isidentifier() and bundled.is_file() else Path(name)


def load_study(source: str | Path = DEFAULT, overrides: Mapping[str, Any] | None = None) -> Study:
    """The study in a file. Each key of `overrides` replaces the file's, whole."""
    path = study_file(source)
    settings = {"name": path.stem} | _read(path) | dict(overrides or {})
    settings.setdefault("results", f"results/{settings['name']}")
    try:
        study = Study.model_validate(settings)
    except ValidationError as error:
        first = error.errors()[0]
        raise StudyError(f"{path}: {'.'.join(map(str, first['loc']))}: {first['msg']}") from None
    for part in study.parts:
        for name, sweep in study.sweeps_of(part).items():
            try:
                for point in study.points_of(sweep):
                    lookup("noise model", point.noise, NOISE_MODELS)
                    make_code(point.code, point.L, **point.code_options)
            except ValueError as error:
                raise StudyError(f"{path}: sweep {name}: {error}") from None
    return study


def from_snakemake(configfiles: Sequence[Path], overrides: Mapping[str, Any]) -> Study:
    """The study that `--configfile FILE` or `--config study=NAME` chooses, with `--config` applied.

    The file is read afresh: Snakemake's own merging would let one study's grid leak into another.
    """
    overrides = dict(overrides)
    sources = [*configfiles, *([overrides.pop("study")] if "study" in overrides else [])]
    if len(sources) > 1:
        raise StudyError("give one study at a time; a study can build on another with `extends`")
    return load_study(sources[0] if sources else DEFAULT, overrides)


def _read(path: Path) -> dict[str, Any]:
    settings = yaml.safe_load(path.read_text(encoding="utf-8"))
    for part in PARTS:
        if isinstance(settings.get(part), str):
            settings[part] = _read(path.parent / settings[part])
    if "extends" not in settings:
        return settings
    base = _read(path.parent / study_file(settings.pop("extends")))
    return {key: base[key] for key in base.keys() - {"name", "results"}} | settings
