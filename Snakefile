# The entry point. The workflow itself stands where Snakemake's catalogue looks for it.
# The directive `include:` would drop its default target.
workflow.include("workflow/Snakefile", overwrite_default_target=True)
