"""A digest of what the sampler and a decoder do, as opposed to how their source reads."""

import hashlib
import json
import warnings
from dataclasses import astuple, replace
from functools import cache
from typing import Any

import numpy as np

from fibcode import sources
from fibcode.cache import remembered
from fibcode.sampling.chunks import chunk_shots
from fibcode.sampling.point import Point, canonical

_RATES = (0.03, 0.12, 0.2, 0.29, 0.36)
"""From easy to hopeless, where any change sends a decode another way. At 0.2 two degenerate edges
weigh as much as a plain one, and above 1/3 they weigh less than nothing."""

_SITES = 2**14


def fingerprint(point: Point) -> str:
    """The same for all error rates and seeds, and for any source that behaves the same."""
    template = replace(point, p=_RATES[0], seed=0)
    if not point.reference:
        return _known(template, _SITES)
    # Variants can be very slow, and the reference's fingerprint covers all that they share with it.
    own, reference = template.alone()
    marks = f"{_known(own, _SITES // 16)} {_known(reference, _SITES)}"
    return hashlib.sha256(marks.encode()).hexdigest()[:16]


def former_options(point: Point, recorded: str) -> dict[str, Any]:
    """The options that make today's decoder behave as it did when a fingerprint was `recorded`.

    That is none, unless version 0.1.0 sampled the point with a default that is since corrected.
    """
    smallest = point.L <= 4
    exact = point.options.get("engine", "elimination") == "elimination"
    defaults: dict[str, dict[str, Any]] = {
        "bp-osd": {"method": "product_sum", "schedule": "parallel", "sweeps": 50, "order": 7},
        "probe": {"ties": "no_flip" if exact else "either"} if smallest else {},
        "duplication": {"triangle": 4} if smallest else {},
    }
    former = {k: v for k, v in defaults.get(point.decoder, {}).items() if k not in point.options}
    if not former or fingerprint(point) == recorded:
        return {}
    return former if fingerprint(replace(point, options=point.options | former)) == recorded else {}


def measure(point: Point, sites: int = _SITES) -> str:
    """The fingerprint, by sampling and decoding a few fixed shots at each of several rates."""
    from fibcode.sampling.sampler import DRAW_SITES, Sampler

    digest = hashlib.sha256()
    point, sites = _shortened(point, sites)
    for p in _RATES:
        with warnings.catch_warnings(action="ignore"):  # these are not the user's rates
            sampler = Sampler(replace(point, p=p, seed=0))
        shots = min(256, max(1, sites // sampler.code.n))
        for errors in sampler.errors(1, shots):
            result, failed = sampler.decode(errors)
            for array in (errors, *result, failed):
                digest.update(np.asarray(array, "<i8").tobytes())
        digest.update(repr(astuple(sampler.run(2, max(1, shots // 8)))[:5]).encode())
    sizes = [chunk_shots(chunk, sampler.code.n) for chunk in range(100)]
    digest.update(repr((sizes, DRAW_SITES)).encode())
    return digest.hexdigest()[:16]


def _shortened(point: Point, sites: int) -> tuple[Point, int]:
    """The point to try, and on how many bits.

    At the hopeless rates a patient decoder would spend minutes. Its options are part of a point's
    name in any case, so a short trial, which runs the same code, is enough. It cannot see a new
    default for the belief decoder's `legs`: after such an edit, delete that decoder's results.
    """
    options = point.options
    if point.decoder == "belief" and options.get("legs") not in (0, 1, 2):
        return replace(point, options=options | {"legs": 3}), sites
    patient = point.decoder == "bp-osd" and options.get("sweeps", 0) > 200
    return point, sites // 16 if patient else sites


def _known(point: Point, sites: int) -> str:
    # A user's own code may rest on anything, so it is tried afresh in every run.
    own = any(":" in name for name in (point.code, point.noise, point.decoder))
    return (_once if own else _remembered)(canonical(point.as_dict()), sites)


@cache
def _once(point: str, sites: int) -> str:
    return measure(Point(**json.loads(point)), sites)


@cache
def _remembered(point: str, sites: int) -> str:
    key = f"{simulation_source()} {point} {sites}"
    return remembered("fingerprints", key, lambda: _once(point, sites).encode()).decode()


@cache
def simulation_source() -> str:
    """A digest of all the source that sampling a point can run."""
    registered = sources.digest("codes", "noise", "pairing", "decoders")
    return registered + sources.digest(*sources.with_imports(__name__, "fibcode.decoders.probe"))
