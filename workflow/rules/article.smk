# The results folder's README: the whole study as an illustrated article.

FIGURE_FOLDERS = {
    "monte_carlo": f"{RESULTS}/figures",
    "diagrams": f"{RESULTS}/figures",
    **{part: f"{RESULTS}/{part}/figures" for part in STUDY.parts[1:]},
}


rule article:
    input:
        counts=rules.aggregate.output.counts,
        fits=rules.fit.output.fits,
        claims=rules.claims.output.table,
        claims_page=rules.claims.output.page,
        pictures=[
            f"{folder}/{entry.name}.png"
            for group, folder in FIGURE_FOLDERS.items()
            for entry in CATALOGUE[group]
        ],
        tables=[f"{RESULTS}/{part}/tables.md" for part in STUDY.parts[1:]],
    output:
        article=f"{RESULTS}/README.md",
        records=f"{RESULTS}/README.provenance.json",
    log:
        f"{RESULTS}/logs/article.log",
    localrule: True
    conda:
        CONDA
    params:
        **step(
            "article",
            "article:write",
            ["analysis", "steps.article"],
            lambda wildcards: {
                "template": (CAPTIONS / "article.md").read_text(encoding="utf-8"),
                "captions": {
                    entry.name: (CAPTIONS / f"{entry.name}.rst").read_text(encoding="utf-8")
                    for group in FIGURE_FOLDERS
                    for entry in CATALOGUE[group]
                },
                "baseline": STUDY.baseline(),
            },
            STUDY.resolved(),
        ),
    shell:
        STEP
