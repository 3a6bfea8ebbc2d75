# config -> codewords, symmetry -> one job a point -> counts -> fits -> figures, claims

import sys

from snakemake.utils import min_version

from fibcode.environment import ignore_display_settings
from fibcode.study.cluster import check_quoting
from fibcode.study.layout import Layout
from fibcode.study.load import StudyError, from_snakemake
from fibcode.study.resume import keep_caches_writable, sign_in

min_version("9.27")
keep_caches_writable()
ignore_display_settings()

try:
    STUDY = from_snakemake(workflow.config_settings.configfiles, workflow.config_settings.config)
    LAYOUT = Layout(STUDY)
except StudyError as mistake:
    sys.exit(f"fibcode: {mistake}")
RESULTS = LAYOUT.root
config.clear()
config.update(STUDY.resolved())
if workflow.is_main_process:
    sign_in(RESULTS)


include: "workflow/rules/common.smk"
include: "workflow/rules/codes.smk"
include: "workflow/rules/simulate.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/diagrams.smk"
include: "workflow/rules/comparison.smk"
include: "workflow/rules/distance.smk"
include: "workflow/rules/beyond.smk"
include: "workflow/rules/article.smk"
include: "workflow/rules/report.smk"


rule all:
    default_target: True
    input:
        paths(rules.monte_carlo_figures.output, rules.diagrams.output, rules.claims.output),


rule everything:
    input:
        rules.all.input,
        rules.comparison.input if STUDY.comparison else [],
        rules.beyond.input if STUDY.beyond else [],
        rules.article.output,


onstart:
    if workflow.non_local_exec:
        check_quoting(RESULTS, *workflow.config_settings.config_args)


onsuccess:
    print_summary()
