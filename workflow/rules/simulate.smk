# One job for each point.

from fibcode.study.resources import PointResources

NEEDS = PointResources(RUN.snakemake, RUN.layout)
POINT = f"{RESULTS}/points/{{label}}-{{id}}"


# The ledger is no declared output, because Snakemake deletes those when a job dies.
rule simulate:
    input:
        inputs_of(f"{POINT}.csv"),
    output:
        multiext(POINT, ".csv", ".provenance.json"),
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
        **PARAMS,
    shell:
        STEP
