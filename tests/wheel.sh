#!/usr/bin/env bash
# Installs fibcode as a user would, from a wheel and then from git, and runs it outside the checkout.
# pip resolves the declared dependencies, at the pinned versions, so one that is missing shows.
# The git install is of the last commit.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH
cd "$scratch"

"$project/.venv/bin/pip" wheel --quiet --no-deps --no-build-isolation --wheel-dir dist "$project"
"$project/.venv/bin/python" -m venv env
env/bin/pip install --quiet --constraint "$project/envs/requirements.txt" dist/fibcode-*.whl
fibcode=$scratch/env/bin/fibcode

mkdir "l'été {x}"
cd "l'été {x}"
"$fibcode" --version
"$fibcode" encode 01101001 | "$fibcode" decode - --p 0.1 --message | grep -x 01101001
"$fibcode" run test --cores 2
"$fibcode" audit results/test > /dev/null
test -s results/test/figures/fig09_failure_rate.png

# The packaged profile plans a run, on a made-up site.
mkdir "$scratch/site"
printf '#!/bin/sh\necho "main* 4 8000 1:00:00"\n' > "$scratch/site/sinfo"
printf '#!/bin/sh\n' | tee "$scratch/site/scontrol" > "$scratch/site/squeue"
chmod +x "$scratch"/site/*
PATH=$scratch/site:$PATH "$fibcode" run test --config seed=2 --profile slurm --dry-run \
    > plan.txt 2>&1 || { cat plan.txt; false; }
grep -F "fibcode/project/slurm" plan.txt
grep -E "^simulate +20$" plan.txt

# The same files arrive by git, so the run so far stands, and only one rule need show it works.
"$scratch/env/bin/pip" uninstall --quiet --yes fibcode
url=$("$project/.venv/bin/python" -c 'import pathlib, sys; print(pathlib.Path(sys.argv[1]).as_uri())' "$project")
"$scratch/env/bin/pip" install --quiet --no-deps "git+$url"
rm results/test/claims.csv
"$fibcode" run test --cores 2
grep -F "$(git -C "$project" rev-parse HEAD)" results/test/claims.provenance.json
echo "The wheel and the git install work."
