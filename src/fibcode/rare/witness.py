"""A stored error that defeats the probe decoder, and its check on both engines."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from fibcode.codes.bits import Bits
from fibcode.codes.fibonacci import FibonacciCode
from fibcode.decoders.probe import ProbeDecoder
from fibcode.errors import InputError
from fibcode.rare.trial import fails

FORMAT = 1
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

    @property
    def error(self) -> Bits:
        error = np.zeros(FibonacciCode(self.L).shape, np.uint8)
        error[tuple(np.transpose(self.sites))] = 1
        return error

    def defeats(self, engine: str, p: float | None = None) -> bool:
        """Whether the decoder fails on it, when tuned to the witness's own p or to another."""
        decoder = ProbeDecoder(FibonacciCode(self.L), p or self.p, engine=engine, ties="no_flip")
        return bool(fails(decoder, self.error[None])[0])

    def to_json(self) -> str:
        return json.dumps({"format": FORMAT, **asdict(self)}) + "\n"

    @classmethod
    def load(cls, path: Path | str) -> "Witness":
        try:
            fields = json.loads(Path(path).read_text(encoding="utf-8"))
            if fields.pop("format") != FORMAT:
                raise InputError(f"this version reads only format {FORMAT}")
            witness = cls(**fields)
            if np.argwhere(witness.error).tolist() != sorted(witness.sites):
                raise InputError("its sites must be distinct, and on the lattice")
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            raise InputError(f"{path} is not a witness: {error}") from None
        return witness
