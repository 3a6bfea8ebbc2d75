"""Runs the workflow in the current folder, from wherever fibcode is installed."""

import json
import sys
from argparse import Namespace
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from fibcode.execution import snakemake_adapter
from fibcode.execution.console import Console
from fibcode.execution.planning.layout import Layout
from fibcode.execution.resume import keep_caches_writable
from fibcode.execution.snakemake_adapter import available_cpu_count, parse_config
from fibcode.sources import project_folder
from fibcode.study.document import read_assignments
from fibcode.study.load import StudyError, load_study


def launch(study: str, flags: Sequence[str]) -> bool:
    """Run `study` with Snakemake's `flags` and targets. Whether all went well.

    Snakemake runs in this process, so a signal reaches it as if it had been started by hand.
    """
    keep_caches_writable()
    parser, args, _ = prepare(study, flags)
    detailed = args.dryrun or args.verbose or args.printshellcmds or args.quiet is not None
    console = Console(brief=not detailed)
    succeeded = snakemake_adapter.run(parser, args)
    if console.ran_jobs and not succeeded:
        again = "Finished chunks are kept: the same command goes on from them."
        print(f"fibcode: the run is not complete. {again}", file=sys.stderr)
    return succeeded


def prepare(study: str, flags: Sequence[str]) -> tuple[Any, Namespace, Path]:
    """Snakemake's parser and arguments, and the results folder."""
    ours = ["--snakefile", str(project_folder() / "Snakefile"), "--scheduler=greedy"]
    parser, args = snakemake_adapter.parse_arguments([*ours, *_with_our_profile(flags)])
    overrides = read_overrides(args.config or [])
    if args.configfile or "study" in overrides:
        raise StudyError(f"the study is {study}; give no other by --configfile or --config")
    layout = Layout(load_study(study, overrides))
    if args.directory and Path(study).is_file():
        study = str(Path(study).absolute())
    args.config = [*(args.config or []), _setting("study", study)]
    if args.cores is None and args.jobs is None:
        args.cores = available_cpu_count()
    return parser, args, Path(args.directory or ".", layout.root)


def read_overrides(entries: Sequence[str]) -> dict[str, Any]:
    """The keys and values that follow `--config`."""
    if all("=" in entry for entry in entries):
        read_assignments(entries, "--config")  # which refuses a huge value much sooner
    return parse_config(entries)


def _setting(key: str, text: str) -> str:
    """Snakemake reads a value as a number or as YAML if it can, so some paths need quotes.

    It strips quotes from a value's ends, which the tag and the empty comment prevent.
    """
    plain = f"{key}={text}"
    if parse_config([plain]) == {key: text}:
        return plain
    return f"{key}=!!str {json.dumps(text, ensure_ascii=False)} #"


def _with_our_profile(flags: Sequence[str]) -> list[str]:
    """`--profile slurm` means the one that comes with fibcode, unless this folder has its own."""
    if any(Path("slurm").glob("*.yaml")):
        return list(flags)
    ours = str(project_folder() / "slurm")
    replaced = {"--profile=slurm": f"--profile={ours}"}
    return [
        ours if (before, flag) == ("--profile", "slurm") else replaced.get(flag, flag)
        for before, flag in pairwise(["", *flags])
    ]
