"""Runs the job that a rule describes on its input: `python -m fibcode.steps THREADS LOG`."""

import json
import logging
import signal
import sys
from contextlib import suppress
from pathlib import Path

from fibcode.environment import ignore_display_settings
from fibcode.errors import InputError
from fibcode.steps.job import Job


def main() -> None:
    # Whatever is finished is in a ledger, so Ctrl-C has nothing to tidy up or to wait for.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    ignore_display_settings()
    _, threads, log_file = sys.argv
    logging.basicConfig(filename=log_file, encoding="utf-8", format="%(asctime)s %(message)s")
    logging.raiseExceptions = False  # on a full disk, the log fails too
    log = logging.getLogger("fibcode")
    log.setLevel(logging.INFO)
    description = json.load(sys.stdin)
    try:
        Job(**description).run(int(threads))
    except Exception as error:
        log.exception("the job failed")
        kept = _keep(Path(log_file))
        cause = error if isinstance(error, InputError | OSError) else repr(error)
        sys.exit(f"fibcode: {description['rule']} failed: {cause}\n  The traceback is in {kept}")


def _keep(log: Path) -> Path:
    """Add a failed attempt's log to a file of its own: Snakemake deletes the log before a retry."""
    kept = log.with_suffix(".failed.log")
    with suppress(OSError), kept.open("ab") as file:
        file.write(log.read_bytes())
    return kept


if __name__ == "__main__":
    main()
