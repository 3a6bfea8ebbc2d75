# The code's distance, and the low end of its weight distribution (docs/distance.md).

DISTANCE_SIZES = {"counted": [4, 8, 16, 32, 64], "proved": [128, 256]}


rule distance:
    input:
        codewords=[LAYOUT.codewords(size) for size in DISTANCE_SIZES["counted"]],
    output:
        distances=f"{RESULTS}/beyond/distance.csv",
        weights=f"{RESULTS}/beyond/weights.csv",
        records=[f"{RESULTS}/beyond/{stem}.provenance.json" for stem in ("distance", "weights")],
    log:
        f"{RESULTS}/logs/distance.log",
    localrule: True
    conda:
        CONDA
    params:
        **step(
            "distance",
            "distance:write_distances",
            ["codes", "steps.distance"],
            lambda wildcards: DISTANCE_SIZES,
        ),
    shell:
        STEP
