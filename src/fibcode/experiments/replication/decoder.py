"""Whether a study's decoder is the paper's."""

from typing import Any


def other_decoder(baseline: dict[str, Any]) -> str | None:
    """The decoder in words, unless it is the paper's: probes and exact matching, in any reading."""
    if baseline["decoder"] != "probe":
        return baseline["decoder"]
    return "probes with union-find" if baseline["options"].get("engine") == "union-find" else None
