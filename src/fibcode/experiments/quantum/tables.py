"""The systems of the quantum study, in its own terms."""

from collections.abc import Sequence
from inspect import signature
from typing import Any

import numpy as np
import pandas as pd

from fibcode.analysis.counts import where
from fibcode.analysis.curves import with_systems
from fibcode.codes import make_code
from fibcode.decoders.belief import BeliefDecoder
from fibcode.sampling.point import assignments

NOISES = ("bit flips", "depolarising noise", "noisy checks", "circuit noise")
STRIKES = ("no strikes", "flipped lines", "scrambled lines", "tracks")

TILTED = "tilted stack"
_NAMES = {"f=1 + xy, g=1 + yz": TILTED}

_TRAITS = ["code", "kind", "strike", "title", "basis", "order", "decoder", "effort", "legs", "best"]


def systems(*, counts: pd.DataFrame, second_look: Sequence[str] = ()) -> pd.DataFrame:
    """The traits of each system, in the order of the article."""
    rows = described(counts)
    added = rows["sweeps"].map(lambda sweeps: not set(second_look).isdisjoint(sweeps))
    rows["second_look"] = added.groupby(rows["system"]).transform("any")
    return rows[["system", *_TRAITS, "second_look"]].drop_duplicates("system")


def with_traits(table: pd.DataFrame, systems: pd.DataFrame) -> pd.DataFrame:
    """The rows of `curves` or `crossings`, each with the traits of its system."""
    return systems.merge(table.drop(columns=["code", "decoder"]), on="system")


def timed(crossings: pd.DataFrame, curves: pd.DataFrame) -> pd.DataFrame:
    """The crossings with `seconds_a_shot`."""
    rows = crossings.to_dict("records")
    return crossings.assign(seconds_a_shot=[_seconds_a_shot(curves, row) for row in rows])


def described(counts: pd.DataFrame) -> pd.DataFrame:
    """Each point's failure rate and traits. `best` marks the decoder that its figures show."""
    rows = with_systems(counts).reset_index(drop=True)
    rows = rows.assign(**pd.DataFrame(map(_traits, rows.to_dict("records"))))
    # Of ours or the control's, it reaches the largest size, and then has the most legs.
    reach = rows.groupby("system")["L"].transform("max")
    merit = rows.assign(ours=rows["decoder"].isin(["belief", "matching"]), reach=reach)
    ranked = merit.sort_values(["ours", "reach", "legs"], na_position="first", kind="stable")
    winners = ranked.groupby(["code", "title", "basis", "order"])["system"].transform("last")
    rows["best"] = rows["system"] == winners.sort_index()
    rows["place"] = rows["kind"].map(NOISES.index) * len(STRIKES) + rows["strike"].map(
        STRIKES.index
    )
    return rows.sort_values(["place", "code", "decoder", "legs", "system", "L", "p"])


def _traits(row: dict[Any, Any]) -> dict[str, Any]:
    options, rounds = dict(row.get("noise_options", {})), row["rounds"]
    kind = NOISES[3 if row["noise"] == "circuit" else 2 if rounds else row["noise"] != "iid"]
    swept = next((key for key in ("lines", "tracks") if options.get(key) == "p"), None)
    strike = STRIKES[0]
    if swept:
        del options[swept]
        strike = f"{options.pop('strike', 'flipped')} lines" if swept == "lines" else swept
    basis, order = options.pop("basis", "z"), options.pop("order", None)
    if row["noise"] == "circuit" and not order:
        order = getattr(make_code(row["code"], row["L"], **row["code_options"]), "gate_order", None)
    title = f"{kind} {options.pop('p', 'p')}, {strike}" if swept else kind
    legs = row["options"].get("legs", signature(BeliefDecoder).parameters["legs"].default)
    name = ", ".join(assignments(row["code_options"])) or row["code"]
    return {
        "code": _NAMES.get(name, name),
        "kind": kind,
        "strike": strike,
        "title": ", ".join([title.capitalize(), *assignments(options)]),
        "basis": basis,
        "order": str(order or "usual"),
        "effort": ", ".join(assignments(row["options"])) or "defaults",
        "legs": legs if row["decoder"] == "belief" else np.nan,
    }


def _seconds_a_shot(curves: pd.DataFrame, crossing: dict[Any, Any]) -> float:
    """The larger size's time, at the rates that enclose a crossing, or with none, at all rates."""
    rows = where(curves, system=crossing["system"], L=crossing["larger"])
    if crossing["status"] == "crossing":
        rows = rows[rows["p"].between(crossing["better_at"], crossing["worse_at"])]
    return (rows["seconds"] / rows["shots"]).mean()


def toric_floor(strike: str, size: int, rate: np.ndarray) -> np.ndarray:
    """The least failure rate, under any decoder, of L toric layers along the axes in L rounds.

    Each of the 2L logical qubits has L lines that are its logical operator, and leave no defect.
    An odd number of flipped ones flip it, and any scrambled one leaves it random.

    >>> [float(toric_floor(strike, 1, np.array(0.25))) for strike in STRIKES[1:3]]
    [0.4375, 0.234375]
    """
    bias = (1 - (2 if strike == "flipped lines" else 1) * rate) ** (size * size)
    return 1 - ((1 + bias) / 2) ** (2 * size)
