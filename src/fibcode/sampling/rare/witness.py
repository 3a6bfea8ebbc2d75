"""A stored error that defeats the probe decoder, and its check on both engines."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from fibcode.codes.bits import Bits
from fibcode.codes.fibonacci import FibonacciCode
from fibcode.decoders.probe import ProbeDecoder
from fibcode.errors import InputError
from fibcode.sampling.rare.trial import fails
from fibcode.sampling.spelling import current

FORMATS = (1, 2)
"""Only a witness with `options` has format 2."""
ENGINES = ("elimination", "pymatching")


@dataclass(frozen=True)
class Witness:
    L: int
    p: float
    """The error rate that the decoder is tuned to."""
    sites: list[list[int]]
    """The flipped bits, as `[y, x]`."""
    origin: str
    """The kind of start that the search took, or "exhaustive" if no lighter error fails."""
    fingerprint: str
    """Of the decoder that it was found on."""
    options: dict[str, Any] = field(default_factory=dict)
    """Those of that decoder, as they are stored."""

    @property
    def error(self) -> Bits:
        error = np.zeros(FibonacciCode(self.L).shape, np.uint8)
        error[tuple(np.transpose(self.sites))] = 1
        return error

    def defeats(self, engine: str, p: float | None = None) -> bool:
        """Whether the decoder fails on it, when tuned to the witness's own p or to another."""
        options: dict[str, Any] = (
            {"ties": "no_flip"} | current("probe", self.options) | {"engine": engine}
        )
        decoder = ProbeDecoder(FibonacciCode(self.L), p or self.p, **options)
        return bool(fails(decoder, self.error[None])[0])

    def to_json(self) -> str:
        fields = {name: value for name, value in asdict(self).items() if value != {}}
        return json.dumps({"format": 2 if self.options else 1, **fields}) + "\n"

    @classmethod
    def load(cls, path: Path | str) -> "Witness":
        try:
            fields = json.loads(Path(path).read_text(encoding="utf-8"))
            if fields.pop("format") not in FORMATS:
                raise InputError("this version reads only formats 1 and 2")
            witness = cls(**fields)
            if np.argwhere(witness.error).tolist() != sorted(witness.sites):
                raise InputError("its sites must be distinct, and on the lattice")
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            raise InputError(f"{path} is not a witness: {error}") from None
        return witness
