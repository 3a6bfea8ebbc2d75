# The paper's figures. One job draws a whole set, which saves starting matplotlib for each.


rule monte_carlo_figures:
    input:
        counts=rules.aggregate.output.counts,
        fits=rules.fit.output.fits,
        published=rules.published.output.published,
    output:
        **figure_files("monte_carlo", f"{RESULTS}/figures"),
    log:
        f"{RESULTS}/logs/monte_carlo_figures.log",
    localrule: True
    conda:
        CONDA
    params:
        **draw_step("monte_carlo_figures", STUDY.baseline()),
    shell:
        STEP
