"""Whether a study's decoder is the paper's, and under which reading."""

from typing import Any

from fibcode.sampling.spelling import stored


def other_decoder(baseline: dict[str, Any]) -> str | None:
    """The decoder in words, unless it is the paper's: probes and exact matching, in any reading."""
    if baseline["decoder"] != "probe":
        return baseline["decoder"]
    return "probes with union-find" if baseline["options"].get("engine") == "union-find" else None


def probe_options(baseline: dict[str, Any]) -> dict[str, Any]:
    """The options with which the paper's decoder meets particular errors, as in a search.

    They are the study's own if its decoder is the paper's, on the engine that is fast enough.
    """
    is_fast = baseline["decoder"] == "probe" and "engine" not in baseline["options"]
    return baseline["options"] if is_fast else stored("probe", {})
