# Comparison.


rule comparison:
    input:
        rules.claims.output,
