"""How options are stored, so that a point keeps its id and its meaning when a default changes.

A stored option that is left out has its *first* default, for ever. So today's default is spelt out
wherever it is another. Points, the settings of jobs and witnesses all hold stored options.
"""

from typing import Any

from fibcode.decoders import BP_OSD_DEFAULTS, BP_OSD_FOR_CIRCUITS
from fibcode.noise import CIRCUITS

Options = dict[str, Any]

_STOP = {"stop": "stall"}, {"stop": "rise"}

_DEFAULTS: dict[str, tuple[Options, Options]] = {
    "probe": _STOP,
    "duplication": _STOP,
    "bp-osd": (BP_OSD_DEFAULTS, BP_OSD_DEFAULTS),
    "bp-osd on a circuit": (BP_OSD_DEFAULTS, BP_OSD_FOR_CIRCUITS),
    "circuit on cubic": ({"order": "0 1 4 5 6 7 2 3"}, {"order": "4 7 1 2 3 0 5 6"}),
    "circuit on any": ({"order": "plain"}, {"order": "search"}),
}
"""The first defaults, and then today's."""


def decoder_key(decoder: str, noise: str) -> str:
    """What a decoder's defaults depend on."""
    on_circuit = f"{decoder} on a circuit"
    return on_circuit if noise in (*CIRCUITS, "stim") and on_circuit in _DEFAULTS else decoder


def noise_key(noise: str, code: str) -> str:
    """What a noise model's defaults depend on."""
    return f"{noise} on {code if code in ('cubic', 'toric-layers', 'stim') else 'any'}"


def stored(key: str, options: Options) -> Options:
    """Options as they are stored.

    >>> stored("probe", {}), stored("probe", {"stop": "stall"})
    ({'stop': 'rise'}, {})
    """
    first, today = _DEFAULTS.get(key, ({}, {}))
    given = {name: x for name, x in options.items() if x is not None or name not in today}
    return _without(first, today | given)


def current(key: str, options: Options) -> Options:
    """Stored options as a user would give them today.

    >>> current("probe", {}), current("probe", {"stop": "rise"})
    ({'stop': 'stall'}, {})
    """
    first, today = _DEFAULTS.get(key, ({}, {}))
    return _without(today, first | options)


def _without(defaults: Options, options: Options) -> Options:
    return {name: x for name, x in options.items() if name not in defaults or x != defaults[name]}
