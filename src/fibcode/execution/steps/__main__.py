"""Runs the job on its standard input: `python -m fibcode.execution.steps THREADS LOG`."""

import json
import logging
import os
import signal
import sys
from contextlib import suppress
from pathlib import Path

from fibcode.environment import ignore_display_settings
from fibcode.errors import InputError
from fibcode.execution.steps import warm


def main() -> str | int:
    # Whatever is finished is in a ledger, so Ctrl-C has nothing to tidy up or to wait for.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    ignore_display_settings()
    if len(sys.argv) == 2:
        warm.serve(int(sys.argv[1]), run)
    _, threads, log_file = sys.argv
    if threads == "1" and warm.ADDRESS in os.environ:
        return warm.hand_over(log_file)
    return run(int(threads), log_file)


def run(threads: int, log_file: str) -> str | int:
    """Run the job. Returns what to exit with."""
    from fibcode.execution.steps.job import Job

    logging.basicConfig(filename=log_file, encoding="utf-8", format="%(asctime)s %(message)s")
    logging.raiseExceptions = False  # on a full disk, the log fails too
    log = logging.getLogger("fibcode")
    log.setLevel(logging.INFO)
    description = json.load(sys.stdin)
    try:
        Job(**description).run(threads)
    except Exception as error:
        log.exception("the job failed")
        kept = _keep(Path(log_file))
        cause = error if isinstance(error, InputError | OSError) else repr(error)
        return f"fibcode: {description['rule']} failed: {cause}\n  The traceback is in {kept}"
    return 0


def _keep(log: Path) -> Path:
    """Add a failed attempt's log to a file of its own: Snakemake deletes the log before a retry."""
    kept = log.with_suffix(".failed.log")
    with suppress(OSError), kept.open("ab") as file:
        file.write(log.read_bytes())
    return kept


if __name__ == "__main__":
    sys.exit(main())
