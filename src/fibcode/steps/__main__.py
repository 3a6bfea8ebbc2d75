"""Runs the job that a rule describes on its input: `python -m fibcode.steps THREADS LOG`."""

import json
import logging
import sys
from typing import Any

from fibcode.steps.job import Job


def main() -> None:
    _, threads, log_file = sys.argv
    logging.basicConfig(filename=log_file, encoding="utf-8", format="%(asctime)s %(message)s")
    log = logging.getLogger("fibcode")
    log.setLevel(logging.INFO)
    description: dict[str, Any] = {}
    for line in sys.stdin:
        description |= json.loads(line)
    try:
        Job(**description).run(int(threads))
    except Exception:
        log.exception("the job failed")
        raise


if __name__ == "__main__":
    main()
