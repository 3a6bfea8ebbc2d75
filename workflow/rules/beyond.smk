# Beyond.


rule beyond:
    input:
        rules.claims.output,
