# `make` runs the quick study. For another: `make STUDY=paper`, or the path of your own.
# Snakemake's targets and flags: `make FLAGS="everything --profile slurm"`.
STUDY ?= quick
CORES ?=
FLAGS ?=
PYTHON ?= python3
BENCH ?= results/benchmark
BIN := .venv/bin
ENV := .venv/installed
export STUDY

.PHONY: study report env test test-slurm test-wheel audit lint bench

study: $(ENV)
	@$(BIN)/fibcode run "$$STUDY" $(FLAGS) $(if $(CORES),--cores $(CORES))

report: $(ENV)
	@$(BIN)/fibcode report "$$STUDY" $(FLAGS) $(if $(CORES),--cores $(CORES))

env: $(ENV)

$(ENV): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-deps --requirement envs/requirements.txt
	$(BIN)/pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

test: $(ENV)
	$(BIN)/pytest --quiet --numprocesses auto --dist loadfile

# Needs Debian's apt, to fetch a one-node SLURM. It installs nothing.
test-slurm: $(ENV)
	$(BIN)/pytest --quiet tests/slurm

test-wheel: $(ENV)
	tests/wheel.sh

audit: $(ENV)
	$(BIN)/fibcode audit results/paper --replay

lint: $(ENV)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

bench: $(ENV)
	$(BIN)/python benchmarks/run.py "$(BENCH)"
