# snakemake --profile slurm
#
# If your site needs them, set SBATCH_ACCOUNT and SBATCH_PARTITION. A value that starts with `?` is
# Python, and any may be replaced by a plain one. docs/cluster.md says what to change for a site.
__use_yte__: true
__definitions__:
  - import os
  - from fibcode.study.cluster import query_slurm
  - site = query_slurm()

executor: slurm
jobs: 100 # in the queue at once
cores: ?site.cores # in one job
local-cores: 2 # for the light rules, on the machine where you start it
group-components:
  short: ?site.group_size # points in one job

# For rules that state none of their own. The points do: see src/fibcode/study/resources.py.
default-resources:
  runtime: ?f"min(120 * attempt, {site.minutes})"
  mem_mb: ?f"min(4000 * attempt, {site.mem_mb})"
  ?if site.partition:
    slurm_partition: ?repr(site.partition)
  ?if site.accounting and os.environ.get("SBATCH_ACCOUNT"):
    slurm_account: ?repr(os.environ["SBATCH_ACCOUNT"])

retries: 3
keep-going: true
latency-wait: 60
scheduler: greedy

# Without accounting, `sacct` never answers and the run would wait for ever.
slurm-status-command: ?"sacct" if site.accounting else "squeue"
slurm-init-seconds-before-status-checks: 10
slurm-pass-command-as-script: true

# All but Snakemake's source cache, which would need a home folder that the nodes can write to.
shared-fs-usage: [persistence, input-output, software-deployment, sources, storage-local-copies]
