# The paper's diagrams, drawn from the same codewords and matching graph as the simulations use.

from fibcode.figures.diagrams import SIZE as DIAGRAM_SIZE


rule diagrams:
    input:
        codewords=LAYOUT.codewords(DIAGRAM_SIZE),
        symmetry=lambda wildcards: LAYOUT.symmetry(DIAGRAM_SIZE),
    output:
        **figure_files("diagrams", f"{RESULTS}/figures"),
    log:
        f"{RESULTS}/logs/diagrams.log",
    localrule: True
    conda:
        CONDA
    params:
        **step(
            "diagrams",
            "figures:draw",
            ["figures", "codes", "noise", "pairing.weights", "steps.figures"],
            lambda wildcards: {"baseline": {}},
            STUDY.resolved(),
        ),
    shell:
        STEP
