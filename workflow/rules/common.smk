# What all rules share. Each hands a description of its job to a step in `fibcode.steps`.

import sys

from fibcode.sources import project_folder

# What the jobs need. They run on the interpreter that runs Snakemake, so activate it beforehand.
CONDA = "../../envs/environment.yaml"

STEP = "printf '%s\\n' {params.job:q} | {params.python:q} -m fibcode.steps {threads} {log:q}"

PARAMS = {
    "job": lambda wildcards, output: RUN.description(output[0]),
    "python": lambda wildcards, output: sys.executable,
}

CAPTIONS = RUN.captions() | {
    path: (f"{project_folder()}/workflow/captions/report_{page}.rst", "Claims and provenance")
    for page, path in RUN.jobs.report.outputs.items()
}


def inputs_of(output):
    """The input function of the rule that makes `output`, in which its wildcards may stand.

    It also decides whether the job runs: only if its record does not match the study.
    """
    return lambda wildcards: RUN.inputs(output.format(**wildcards))


def outputs_of(job):
    """A job's files and records. Those with a caption go into the report."""
    files = [report(path, *CAPTIONS[path]) if path in CAPTIONS else path for path in job.files]
    return files + job.records


def files_of(target):
    return lambda wildcards: RUN.target_files(target)
