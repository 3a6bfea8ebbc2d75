"""An experiment's verdicts, as its prose needs them: it may say only what they support."""

import pandas as pd

from fibcode.analysis.claims.render import format_ours
from fibcode.analysis.claims.rules import Verdict


class Verdicts:
    """The table of `Claims.judge`, by the claims' ids."""

    def __init__(self, table: pd.DataFrame) -> None:
        self._rows = {row["id"]: row for row in table.to_dict("records")}

    def agree(self, *ids: str) -> bool:
        return all(self._rows[id]["verdict"] == Verdict.AGREES for id in ids)

    def differ(self, *ids: str) -> bool:
        """Whether any of them does."""
        return any(self._rows[id]["verdict"] == Verdict.DIFFERS for id in ids)

    def measured(self, *ids: str) -> bool:
        return all(pd.notna(self._rows[id]["ours"]) for id in ids)

    def choose(self, *ids: str, agrees: str = "", differs: str = "", subject: str = "") -> str:
        """The sentence that the verdicts support. If neither, that `subject` is left open."""
        if self.agree(*ids):
            return agrees
        if self.differ(*ids):
            return differs
        found = {self._rows[id]["verdict"] for id in ids}
        small = found & {Verdict.TOO_SMALL, Verdict.NO_DATA}
        lead = "This study is too small to judge" if small else "This study does not settle"
        return f"{lead} {subject}." if subject else ""

    def ours(self, id: str) -> str:
        """Our number with its interval."""
        return " ".join(format_ours(self._rows[id])).strip()

    def paper(self, id: str) -> str:
        return str(self._rows[id]["paper"])

    def note(self, id: str) -> str:
        return str(self._rows[id]["note"])
