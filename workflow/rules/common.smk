# How a rule calls its step in `fibcode.steps`.

import json
import sys
from functools import cache
from pathlib import Path

from fibcode import sources
from fibcode.figures.catalogue import CATALOGUE
from fibcode.study.comparison_jobs import ComparisonJobs
from fibcode.study.resume import redo_if_unsound

# What the jobs need. They run on the interpreter that runs Snakemake, so activate it beforehand.
CONDA = "../../envs/environment.yaml"

CAPTIONS = sources.project_folder() / "workflow" / "captions"

STEP = (
    "printf '%s\\n' {params.job:q} {params.files:q}"
    " | {params.python:q} -m fibcode.steps {threads} {log:q}"
)


def step(name, function, redo_for=(), settings=lambda wildcards: {}, config=None):
    """The params of rule `name`. It reruns if its settings change, or the source in `redo_for`."""
    fixed = {"rule": name, "step": f"fibcode.steps.{function}", "config": config}
    if redo_for:
        fixed |= {"source": sources.digest(*redo_for), "source_modules": list(redo_for)}
    # Snakemake does not watch params that take `input`, so these can change without a rerun.
    return {
        "job": lambda wildcards: as_json(fixed | {"settings": settings(wildcards)}),
        "files": lambda wildcards, input, output: as_json(
            {"root": RESULTS, "inputs": named(input), "outputs": named(output)}
        ),
        "python": lambda wildcards, input: sys.executable,
    }


def as_json(value):
    # The report pastes params into a script element as they are, where `</script>` would end it.
    return json.dumps(value).replace("<", r"\u003c")


def named(files):
    return {
        name: str(paths) if isinstance(paths, str) else list(map(str, paths))
        for name, paths in files.items()
        if name != "records"
    }


def paths(*groups):
    """Plain paths, for a target. The report would credit it with any file that kept its flag."""
    return [str(path) for group in groups for path in group]


def reported(path, entry):
    return report(path, str(CAPTIONS / f"{entry.name}.rst"), category=entry.section)


def figure_files(group, folder):
    """The outputs of one set of figures in the catalogue."""
    stems = {entry: f"{folder}/{entry.name}" for entry in CATALOGUE[group]}
    return {
        "pictures": [reported(f"{stem}.png", entry) for entry, stem in stems.items()],
        "prints": [f"{stem}.pdf" for stem in stems.values()],
        "numbers": [f"{stem}.csv" for stem in stems.values()],
        "records": [f"{stem}.provenance.json" for stem in stems.values()],
    }


def draw_step(name, baseline=None):
    """The params of a rule that draws. `baseline` selects among its input `counts`."""
    return step(
        name,
        "figures:draw",
        ["figures", "analysis", "steps.figures"],
        lambda wildcards: {"baseline": baseline or {}},
        STUDY.resolved(),
    )


def print_summary():
    summary = Path(rules.claims.output.summary)
    if summary.exists():
        print(summary.read_text(encoding="utf-8"))


def aggregate_step(name, part):
    """The params of a rule that gathers the points of one part of the study."""
    return step(
        name,
        "simulate:aggregate",
        settings=lambda wildcards: {"sweeps": [task.sweeps for task in STUDY.tasks(part).values()]},
        config=STUDY.resolved(),
    )


def trial_step(name, function, modules, settings):
    """The params of a rule that runs some modules of `fibcode.rare`."""
    redo_for = ["steps.beyond_trials", *(f"rare.{module}" for module in ("trial", *modules))]
    return step(name, f"beyond_trials:{function}", redo_for, settings)


def symmetry_for(wildcards):
    # Snakemake has no hook for the making of a job but its input function.
    LAYOUT.check_stem(wildcards.label, wildcards.id)
    redo_if_unsound(workflow, LAYOUT, wildcards.label)
    return ancient(LAYOUT.symmetry_of(wildcards.label))


@cache
def comparison_jobs():
    """Called only once a target needs the comparison, so that no other waits for its checks."""
    try:
        return ComparisonJobs(STUDY)
    except StudyError as mistake:
        sys.exit(f"fibcode: {mistake}")


def present_parts():
    """The study's other parts that are asked for, or were run before."""
    asked = workflow.dag_settings.targets
    whole = not {"everything", "article"}.isdisjoint(asked)
    return [
        part
        for part in STUDY.parts[1:]
        if part in asked or whole or Path(f"{RESULTS}/{part}/claims.csv").exists()
    ]


def further_claims(wildcards):
    return [f"{RESULTS}/{part}/claims.csv" for part in present_parts()]


def reported_results(wildcards):
    """What the report shows: the default target, and any other part that is there."""
    if "<" in RESULTS:
        # The report pastes paths into a script element as they are.
        raise ValueError(f"a report needs a results folder with no '<' in its path: {RESULTS}")
    return paths(*(getattr(rules, name).input for name in ("all", *present_parts())))


def report_page(name):
    path = f"{RESULTS}/report/{name}.html"
    return report(path, str(CAPTIONS / f"report_{name}.rst"), category="Claims and provenance")
