# One job for each point, and the table of all their counts.

from fibcode.study.resources import PointResources

NEEDS = PointResources(workflow, LAYOUT)


# The ledger is no declared output, because Snakemake deletes those when a job dies. The name of
# the output holds the point's id, so timestamps need not matter: hence `ancient`.
rule simulate:
    input:
        symmetry=symmetry_for,
    output:
        counts=f"{RESULTS}/points/{{label}}-{{id}}.csv",
        records=f"{RESULTS}/points/{{label}}-{{id}}.provenance.json",
    log:
        f"{RESULTS}/logs/simulate/{{label}}-{{id}}.log",
    wildcard_constraints:
        id="[0-9a-f]{12}",
    group:
        NEEDS.group
    conda:
        CONDA
    threads: NEEDS.threads
    resources:
        mem_mb=NEEDS.mem_mb,
        runtime=NEEDS.runtime,
    params:
        **step(
            "simulate",
            "simulate:simulate",
            settings=lambda wildcards: LAYOUT.settings(wildcards.label),
        ),
    shell:
        STEP


rule aggregate:
    input:
        points=lambda wildcards: LAYOUT.points("replication"),
    output:
        counts=f"{RESULTS}/counts.csv",
        records=f"{RESULTS}/counts.provenance.json",
    log:
        f"{RESULTS}/logs/aggregate.log",
    localrule: True
    conda:
        CONDA
    params:
        **aggregate_step("aggregate", "replication"),
    shell:
        STEP
