# Beyond the paper: better decoders, the distance, and the probe decoder's rarest failures
# (docs/beyond.md). The heavy rules get only the settings that they use, and a fingerprint of the
# decoder's behaviour, so that no edit to a table or a figure reruns them.

from fibcode.study.beyond import ENUMERATED, BeyondSpec, behaviour

BEYOND = STUDY.beyond or BeyondSpec()
BEYOND_FOLDER = f"{RESULTS}/beyond"
BEYOND_TABLES = ("targets", "least_weight", "rates", "validation", "floors", "departures", "claims")


rule beyond_counts:
    input:
        points=lambda wildcards: LAYOUT.points("beyond"),
    output:
        counts=f"{BEYOND_FOLDER}/counts.csv",
        records=f"{BEYOND_FOLDER}/counts.provenance.json",
    log:
        f"{RESULTS}/logs/beyond_counts.log",
    localrule: True
    conda:
        CONDA
    params:
        **aggregate_step("beyond_counts", "beyond"),
    shell:
        STEP


rule find_witness:
    output:
        witness=f"{BEYOND_FOLDER}/witnesses/L{{size,[0-9]+}}.json",
        records=f"{BEYOND_FOLDER}/witnesses/L{{size,[0-9]+}}.provenance.json",
    log:
        f"{RESULTS}/logs/find_witness/L{{size}}.log",
    conda:
        CONDA
    params:
        **trial_step(
            "find_witness",
            "find_witness",
            ["exhaustive", "lines", "search", "witness"],
            lambda wildcards: {
                "size": int(wildcards.size),
                "p": BEYOND.search.p,
                "decodes": BEYOND.search.decodes.get(int(wildcards.size)),
                "seed": STUDY.seed,
                "fingerprint": behaviour(int(wildcards.size)),
            },
        ),
    shell:
        STEP


rule verify_witnesses:
    input:
        stored=[f"{BEYOND_FOLDER}/witnesses/L{size}.json" for size in BEYOND.witness_sizes],
    output:
        witnesses=f"{BEYOND_FOLDER}/witnesses.csv",
        records=f"{BEYOND_FOLDER}/witnesses.provenance.json",
    log:
        f"{RESULTS}/logs/verify_witnesses.log",
    conda:
        CONDA
    params:
        # The witnesses carry the fast engine's fingerprint. The reference's would take minutes.
        **step(
            "verify_witnesses",
            "beyond_trials:verify_witnesses",
            ["steps.beyond_trials", "rare.witness", "pairing.blossom"],
        ),
    shell:
        STEP


rule plant_patterns:
    input:
        stored=rules.verify_witnesses.input.stored,
    output:
        planted=f"{BEYOND_FOLDER}/planted.csv",
        records=f"{BEYOND_FOLDER}/planted.provenance.json",
    log:
        f"{RESULTS}/logs/plant_patterns.log",
    conda:
        CONDA
    params:
        **trial_step(
            "plant_patterns",
            "plant_patterns",
            ["lines", "planted", "witness"],
            lambda wildcards: BEYOND.planted.model_dump() | {"seed": STUDY.seed},
        ),
    shell:
        STEP


rule enumerate_errors:
    output:
        spectrum=f"{BEYOND_FOLDER}/spectrum.csv",
        records=f"{BEYOND_FOLDER}/spectrum.provenance.json",
    log:
        f"{RESULTS}/logs/enumerate_errors.log",
    conda:
        CONDA
    params:
        **trial_step(
            "enumerate_errors",
            "enumerate_errors",
            ["exhaustive"],
            lambda wildcards: {
                "size": ENUMERATED,
                "rates": BEYOND.enumerated_rates,
                "fingerprint": behaviour(ENUMERATED),
            },
        ),
    shell:
        STEP


rule split:
    output:
        runs=f"{BEYOND_FOLDER}/splitting/L{{size,[0-9]+}}.csv",
        records=f"{BEYOND_FOLDER}/splitting/L{{size,[0-9]+}}.provenance.json",
    log:
        f"{RESULTS}/logs/split/L{{size}}.log",
    conda:
        CONDA
    params:
        **trial_step(
            "split",
            "split",
            ["splitting"],
            lambda wildcards: {
                "size": int(wildcards.size),
                **BEYOND.splitting[int(wildcards.size)].model_dump(),
                "seed": STUDY.seed,
                "fingerprint": behaviour(int(wildcards.size)),
            },
        ),
    shell:
        STEP


rule try_lines:
    output:
        lines=f"{BEYOND_FOLDER}/lines.csv",
        shapes=f"{BEYOND_FOLDER}/shapes.csv",
        records=[f"{BEYOND_FOLDER}/{stem}.provenance.json" for stem in ("lines", "shapes")],
    log:
        f"{RESULTS}/logs/try_lines.log",
    conda:
        CONDA
    params:
        **trial_step(
            "try_lines",
            "try_lines",
            ["lines"],
            lambda wildcards: {
                "decoders": [
                    (decoder, size, behaviour(size, decoder))
                    for decoder, sizes in BEYOND.lines.sizes.items()
                    for size in sizes
                ],
                **BEYOND.lines.model_dump(exclude={"sizes"}),
                "seed": STUDY.seed,
            },
        ),
    shell:
        STEP


rule beyond_tables:
    input:
        published=rules.published.output.published,
        fits=rules.fit.output.fits,
        replication=rules.aggregate.output.counts,
        counts=rules.beyond_counts.output.counts,
        distances=rules.distance.output.distances,
        witnesses=rules.verify_witnesses.output.witnesses,
        planted=rules.plant_patterns.output.planted,
        spectrum=rules.enumerate_errors.output.spectrum,
        runs=[f"{BEYOND_FOLDER}/splitting/L{size}.csv" for size in sorted(BEYOND.splitting)],
        shapes=rules.try_lines.output.shapes,
    output:
        **{name: f"{BEYOND_FOLDER}/{name}.csv" for name in BEYOND_TABLES},
        page=f"{BEYOND_FOLDER}/tables.md",
        records=[f"{BEYOND_FOLDER}/{stem}.provenance.json" for stem in (*BEYOND_TABLES, "tables")],
    log:
        f"{RESULTS}/logs/beyond_tables.log",
    localrule: True
    conda:
        CONDA
    params:
        **step(
            "beyond_tables",
            "beyond_tables:tabulate",
            ["analysis", "steps.beyond_tables"],
            config=STUDY.resolved(),
        ),
    shell:
        STEP


rule beyond_figures:
    input:
        published=rules.published.output.published,
        fits=rules.fit.output.fits,
        counts=rules.beyond_counts.output.counts,
        distances=rules.distance.output.distances,
        weights=rules.distance.output.weights,
        witnesses=rules.verify_witnesses.output.witnesses,
        lines=rules.try_lines.output.lines,
        least_weight=rules.beyond_tables.output.least_weight,
        rates=rules.beyond_tables.output.rates,
        validation=rules.beyond_tables.output.validation,
        floors=rules.beyond_tables.output.floors,
    output:
        **figure_files("beyond", f"{BEYOND_FOLDER}/figures"),
    log:
        f"{RESULTS}/logs/beyond_figures.log",
    localrule: True
    conda:
        CONDA
    params:
        **draw_step("beyond_figures"),
    shell:
        STEP


rule beyond:
    input:
        (
            paths(rules.beyond_figures.output, rules.beyond_tables.output, rules.claims.output)
            if STUDY.beyond
            else lambda wildcards: sys.exit(f"fibcode: {STUDY.lacks('beyond')}")
        ),
