"""Snakemake's log, cut down to progress, failures and warnings. Its log file keeps every line."""

import logging
import sys
import time

from fibcode.execution.snakemake_adapter import LogEvent, watch_log

_PROGRESS_SECONDS = 10


class Console:
    """Watches the log of a Snakemake in this process, and if `brief`, thins out what is shown."""

    def __init__(self, brief: bool) -> None:
        self.ran_jobs = self._started = False
        self._start = self._shown = time.monotonic()
        watch_log(self._watch, self._show if brief else None)

    def _watch(self, record: logging.LogRecord) -> None:
        event = vars(record).get("event")
        self._started |= event == LogEvent.WORKFLOW_STARTED
        self.ran_jobs |= event == LogEvent.JOB_STARTED

    def _show(self, record: logging.LogRecord) -> bool:
        fields = vars(record)
        if not self._started:  # --list-rules and its like answer in the log
            return True
        match fields.get("event"):
            case LogEvent.RUN_INFO:
                self._say(f"{fields['stats'].get('total', 0)} steps to do")
            case LogEvent.PROGRESS:
                done, total = fields["done"], fields["total"]
                if done == total or time.monotonic() - self._shown > _PROGRESS_SECONDS:
                    self._say(f"{done} of {total} steps done")
            case LogEvent.JOB_ERROR:
                logs = ", ".join([*fields["log"], *fields.get("aux_logs", [])])
                self._say(f"{fields['rule_name']} did not finish: {logs}")
            case LogEvent.GROUP_ERROR:
                self._say(f"a group of points did not finish: {', '.join(fields['aux_logs'])}")
            case _:
                return record.levelno >= logging.WARNING
        return False

    def _say(self, text: str) -> None:
        self._shown = time.monotonic()
        minutes, seconds = divmod(round(self._shown - self._start), 60)
        print(f"[{minutes:3}:{seconds:02}] {text}", file=sys.stderr, flush=True)
