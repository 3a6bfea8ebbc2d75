"""Offers the belief decoder to sinter, for any Stim circuit."""

import warnings
from typing import Any

import numpy as np

from fibcode.codes.bits import Bits
from fibcode.decoders.base import check_choice
from fibcode.decoders.belief import BeliefDecoder

try:
    from sinter import CompiledDecoder, Decoder
except ImportError:  # then nothing will call them, but `from fibcode import *` must work
    CompiledDecoder = Decoder = object

_WARNING = (
    "the belief decoder had no trusted correction for a shot, and sinter takes its best guess for "
    "an answer. To have sinter.collect discard such shots, use sinter_decoders(heralds='discard'). "
    "To keep the guesses with no warning, use heralds='guess'."
)


def sinter_decoders(*, heralds: str = "warn", **options: Any) -> dict[str, Any]:
    """The `custom_decoders` of `sinter.collect`: `{"belief": ...}`.

    On sinter's command line, add `--custom_decoders_module_function fibcode:sinter_decoders`.

    >>> list(sinter_decoders(legs=5))
    ['belief']

    Args:
        heralds: What becomes of a shot with no trusted correction. "guess" predicts from the best
            attempt, and "warn" also warns of that, once. "discard" has sinter discard it.
        options: Keywords of `BeliefDecoder`.
    """
    check_choice("heralds", heralds, ("warn", "guess", "discard"))
    BeliefDecoder.from_check_matrix([[1]], 0.1, **options)  # a mistake shows here, not in a worker
    return {"belief": _Decoder(heralds, options)}


class _Decoder(Decoder):
    def __init__(self, heralds: str, options: dict[str, Any]) -> None:
        self._heralds, self._options = heralds, options

    def compile_decoder_for_dem(self, *, dem: Any) -> "_Compiled":
        decoder = BeliefDecoder.from_detector_error_model(dem, **self._options)
        return _Compiled(decoder, self._heralds)

    def decode_via_files(self, **files: Any) -> None:
        """`sinter.predict_observables` calls this, and has no way to discard a shot."""
        heralds = "warn" if self._heralds == "discard" else self._heralds
        Decoder.decode_via_files(_Decoder(heralds, self._options), **files)


class _Compiled(CompiledDecoder):
    def __init__(self, decoder: BeliefDecoder, heralds: str) -> None:
        self._decoder, self._heralds = decoder, heralds

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bits) -> Bits:
        (count,) = self._decoder.code.syndrome_shape
        events = np.unpackbits(bit_packed_detection_event_data, 1, count, bitorder="little")
        # In blocks, whose corrections can use the same memory one after another.
        blocks = np.array_split(events, max(1, len(events) // self._decoder.least_shots))
        answers = [
            (one.observables, one.heralded) for one in map(self._decoder.decode_batch, blocks)
        ]
        observables, heralded = map(np.concatenate, zip(*answers, strict=True))
        predictions = np.packbits(observables, axis=1, bitorder="little")
        if self._heralds == "discard":  # sinter takes one more byte for that
            return np.column_stack([predictions, heralded])
        if self._heralds == "warn" and heralded.any():
            warnings.warn(_WARNING, stacklevel=2)
            self._heralds = "guess"
        return predictions
