# The code, before any noise: its codewords, its symmetry, and facts about them.

FACT_SIZES = sorted({4, *LAYOUT.sizes})


rule codewords:
    output:
        codewords=f"{RESULTS}/codewords/{{code}}-L{{size,[0-9]+}}.npy",
        records=f"{RESULTS}/codewords/{{code}}-L{{size,[0-9]+}}.provenance.json",
    log:
        f"{RESULTS}/logs/codewords/{{code}}-L{{size}}.log",
    localrule: True
    conda:
        CONDA
    params:
        **step(
            "codewords",
            "codes:write_codewords",
            ["codes"],
            lambda wildcards: {"code": wildcards.code, "size": int(wildcards.size)},
        ),
    shell:
        STEP


rule symmetry:
    input:
        codewords=ancient(rules.codewords.output.codewords),
    output:
        symmetry=f"{RESULTS}/symmetries/{{code}}-L{{size}}-{{four_defects}}-{{content}}.json",
        records=f"{RESULTS}/symmetries/{{code}}-L{{size}}-{{four_defects}}-{{content}}.provenance.json",
    log:
        f"{RESULTS}/logs/symmetry/{{code}}-L{{size}}-{{four_defects}}-{{content}}.log",
    wildcard_constraints:
        size="[0-9]+",
        content="[0-9a-f]{8}",
    localrule: True
    conda:
        CONDA
    params:
        **step(
            "symmetry",
            "codes:write_symmetry",
            settings=lambda wildcards: {
                "code": wildcards.code,
                "size": int(wildcards.size),
                "four_defects": wildcards.four_defects,
            },
        ),
    shell:
        STEP


rule facts:
    input:
        codewords=[LAYOUT.codewords(size) for size in FACT_SIZES],
        symmetries=lambda wildcards: [LAYOUT.symmetry(size) for size in FACT_SIZES],
    output:
        facts=f"{RESULTS}/facts.csv",
        records=f"{RESULTS}/facts.provenance.json",
    log:
        f"{RESULTS}/logs/facts.log",
    localrule: True
    conda:
        CONDA
    params:
        **step("facts", "codes:write_facts", ["codes", "pairing", "decoders", "steps.codes"]),
    shell:
        STEP
