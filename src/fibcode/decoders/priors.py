"""The chance that each bit is flipped, for the decoders that can weigh bits unequally."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fibcode.codes.base import Code
from fibcode.codes.rounds import NoisyRounds
from fibcode.errors import InputError
from fibcode.noise import NOISE_MODELS
from fibcode.registry import lookup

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


def stated_rates(code: Code, noise: Any, p: float) -> Rates:
    """Each bit's flip rate as `(1, bits)`, from the attribute `rates` of a noise model."""
    if isinstance(code, NoisyRounds):
        rates = np.full(code.shape, p if code.q is None else code.q, np.float64)
        rates[:, : code.code.n] = stated_rates(code.code, noise, p)
        return rates.reshape(1, -1)
    model = noise if callable(noise) else lookup("noise model", noise, NOISE_MODELS)
    if not hasattr(model, "rates"):
        warnings.warn(
            f"the noise model {noise!r} does not state its rates, so the decoder takes each bit "
            "to flip with probability p; give it `rates(p, shape)` (see docs/extending.md)",
            stacklevel=2,
        )
        return checked_priors(p, code.shape)
    try:
        return checked_priors(model.rates(p, code.shape), code.shape)
    except InputError as error:
        raise InputError(f"the rates of the noise model {noise!r}: {error}") from None
