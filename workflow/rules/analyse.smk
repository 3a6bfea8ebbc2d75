# Fits to the counts, and our results beside the paper's.

PUBLISHED = (sources.project_folder() / "config" / "published.yaml").read_text(encoding="utf-8")


rule published:
    output:
        published=f"{RESULTS}/published.yaml",
        records=f"{RESULTS}/published.provenance.json",
    log:
        f"{RESULTS}/logs/published.log",
    localrule: True
    conda:
        CONDA
    params:
        **step("published", "published:keep_copy", settings=lambda wildcards: {"text": PUBLISHED}),
    shell:
        STEP


rule fit:
    input:
        counts=rules.aggregate.output.counts,
    output:
        fits=f"{RESULTS}/fits.csv",
        records=f"{RESULTS}/fits.provenance.json",
    log:
        f"{RESULTS}/logs/fit.log",
    localrule: True
    conda:
        CONDA
    params:
        **step(
            "fit",
            "tables:fit",
            ["analysis", "steps.tables"],
            lambda wildcards: {
                "baseline": STUDY.baseline(),
                "seed": STUDY.seed,
                "windows": LAYOUT.fit_windows(),
            },
            STUDY.resolved(),
        ),
    shell:
        STEP


rule claims:
    input:
        published=rules.published.output.published,
        counts=rules.aggregate.output.counts,
        fits=rules.fit.output.fits,
        facts=rules.facts.output.facts,
        further=further_claims,
    output:
        table=f"{RESULTS}/claims.csv",
        page=f"{RESULTS}/claims.md",
        summary=f"{RESULTS}/claims.txt",
        records=f"{RESULTS}/claims.provenance.json",
    log:
        f"{RESULTS}/logs/claims.log",
    localrule: True
    conda:
        CONDA
    params:
        **step(
            "claims",
            "tables:compare",
            ["analysis", "steps.tables"],
            lambda wildcards: {"baseline": STUDY.baseline()},
            STUDY.resolved(),
        ),
    shell:
        STEP
