"""Checks the probabilities and counts that users give."""

from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fibcode.errors import InputError

Rates = NDArray[np.float64]


def checked_priors(priors: ArrayLike, shape: tuple[int, ...], shots: int | None = None) -> Rates:
    """Priors as `(1, bits)`, or as `(shots, bits)` if that many shots each have their own."""
    try:
        rates = np.asarray(priors, np.float64)
    except (ValueError, TypeError):
        raise InputError("the priors must be an array of probabilities") from None
    forms = [shape, (int(np.prod(shape)),)]
    if rates.ndim == 0 or rates.shape in forms:
        rates = np.broadcast_to(rates.ravel(), (1, *forms[1]))
    elif rates.shape in [(shots, *form) for form in forms]:
        rates = rates.reshape(len(rates), *forms[1])
    else:
        each = "" if shots is None else f", or {(shots, *shape)} for each shot"
        raise InputError(f"the priors have shape {rates.shape}; give {shape}{each}")
    if (wrong := ~((rates >= 0) & (rates <= 1))).any():
        raise InputError(f"a prior must lie between 0 and 1, but one is {rates[wrong][0]}")
    return rates


def checked_chance(option: str, value: object, most: float = 1) -> float:
    """An option that is a probability."""
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or not value <= most:
        raise InputError(f"{option} must be a number from 0 to {most}, not {value!r}")
    return float(value)


def checked_count(option: str, value: object, least: int, most: int = 2**31 - 2) -> int:
    """An option that is a whole number."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(f"{option} must be an integer from {least} to {most}, not {value!r}")
    return int(value)
