# The paper's other codes, lattices and pairings, and its open choices: docs/comparison.md.

COMPARISON = f"{RESULTS}/comparison"
COMPARISON_TABLES = (
    "curves",
    "thresholds",
    "duplication",
    "union_find",
    "union_find_cost",
    "speed",
    "sensitivity",
    "claims",
)
DECODING = ["codes", "noise", "pairing", "decoders", "sampling", "steps.comparison"]


rule comparison_counts:
    output:
        counts=f"{COMPARISON}/counts/{{sweep}}.csv",
        records=f"{COMPARISON}/counts/{{sweep}}.provenance.json",
    log:
        f"{RESULTS}/logs/comparison/{{sweep}}.log",
    conda:
        CONDA
    params:
        **step(
            "comparison_counts",
            "comparison:measure",
            DECODING,
            lambda wildcards: comparison_jobs().settings(wildcards.sweep),
        ),
    shell:
        STEP


rule comparison_facts:
    output:
        facts=f"{COMPARISON}/facts.csv",
        records=f"{COMPARISON}/facts.provenance.json",
    log:
        f"{RESULTS}/logs/comparison_facts.log",
    conda:
        CONDA
    params:
        **step(
            "comparison_facts",
            "comparison:write_facts",
            [*DECODING, "analysis.comparison.facts"],
            lambda wildcards: {"lattices": comparison_jobs().lattices()},
        ),
    shell:
        STEP


rule comparison_tables:
    input:
        published=rules.published.output.published,
        facts=rules.comparison_facts.output.facts,
        counts=lambda wildcards: [
            f"{COMPARISON}/counts/{sweep}.csv" for sweep in comparison_jobs().sweeps
        ],
    output:
        **{name: f"{COMPARISON}/{name}.csv" for name in COMPARISON_TABLES},
        page=f"{COMPARISON}/tables.md",
        records=[f"{COMPARISON}/{name}.provenance.json" for name in (*COMPARISON_TABLES, "tables")],
    log:
        f"{RESULTS}/logs/comparison_tables.log",
    localrule: True
    conda:
        CONDA
    params:
        **step(
            "comparison_tables",
            "comparison:tabulate",
            ["analysis", "steps.comparison"],
            lambda wildcards: {"seed": STUDY.seed},
            STUDY.resolved(),
        ),
    shell:
        STEP


rule comparison_figures:
    input:
        curves=rules.comparison_tables.output.curves,
        duplication=rules.comparison_tables.output.duplication,
        union_find=rules.comparison_tables.output.union_find,
        speed=rules.comparison_tables.output.speed,
    output:
        **figure_files("comparison", f"{COMPARISON}/figures"),
    log:
        f"{RESULTS}/logs/comparison_figures.log",
    localrule: True
    conda:
        CONDA
    params:
        **draw_step("comparison_figures"),
    shell:
        STEP


rule comparison:
    input:
        paths(rules.comparison_figures.output, rules.comparison_tables.output, rules.claims.output),
