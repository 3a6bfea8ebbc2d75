# study -> codewords, symmetry -> one job a point -> counts -> tables -> figures, claims -> article
#
# The study says which experiments to run, and each experiment declares its tables and figures.

from snakemake.utils import min_version

from fibcode.study.run import Run

min_version("9.27")

RUN = Run(workflow, config)
RESULTS = RUN.layout.root


include: "workflow/rules/common.smk"
include: "workflow/rules/codes.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/experiments.smk"


report: "workflow/captions/workflow.rst"


rule all:
    default_target: True
    input:
        files_of("all"),


# `everything`, `comparison`, `beyond`, and the name of each experiment.
for target in list(RUN.targets)[1:]:

    rule:
        name:
            target
        input:
            files_of(target),


onstart:
    RUN.start()


onsuccess:
    RUN.finish()
