# The pages of Snakemake's report that are no figures. `make report` runs this target.


report: "../captions/workflow.rst"


rule report_pages:
    input:
        results=reported_results,
        table=rules.claims.output.table,
    output:
        claims=report_page("claims"),
        provenance=report_page("provenance"),
        config=report_page("config"),
        records=[
            f"{RESULTS}/report/{page}.provenance.json"
            for page in ("claims", "provenance", "config")
        ],
    log:
        f"{RESULTS}/logs/report_pages.log",
    localrule: True
    conda:
        CONDA
    params:
        **step(
            "report_pages",
            "report:write_pages",
            ["steps.report"],
            lambda wildcards: {"study": STUDY.resolved()},
        ),
    shell:
        STEP
