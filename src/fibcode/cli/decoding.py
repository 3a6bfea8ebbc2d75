"""What `fibcode decode` does: streams a file's shots through a decoder."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from fibcode.cli.suspects import Suspects
from fibcode.codes.bits import Bits
from fibcode.decoders.base import Decoder, Result
from fibcode.errors import InputError
from fibcode.files.output import create
from fibcode.files.text import name_of
from fibcode.progress import progress_bar

Answer = Literal["lattice", "message", "correction"]


@contextmanager
def confidences_to(path: Path | None) -> Iterator[Callable[[Result], None]]:
    """Gives a function that adds a line to the file for each shot of a result."""

    def note(result: Result) -> None:
        if result.confidence is None:
            raise InputError("--confidence: this decoder gives none; use --decoder belief")
        file.write("".join(f"{one!r}\n" for one in result.confidence.tolist()).encode())

    if path is None:
        yield lambda result: None
        return
    with create(path) as file:
        yield note


@dataclass
class Decoding:
    """The decoding of one file, and a tally of it. Shots are numbered from 0."""

    decoder: Decoder
    path: Path
    of_syndromes: bool
    suspects: Suspects
    note: Callable[[Result], None]
    picture: Path | None = None

    def answers(self, batches: Iterator[Bits], answer: Answer, bar: bool) -> Iterator[Bits]:
        code = self.decoder.code
        with progress_bar(bar) as show:
            for batch in batches:
                syndromes = self._possible(batch) if self.of_syndromes else code.syndrome(batch)
                self.note(result := self.decoder.decode_batch(syndromes))
                if self.picture and not self.suspects.shots:
                    self._draw(self.picture, batch[0], syndromes[0], result)
                self.suspects.add(None if self.of_syndromes else batch, syndromes, result)
                show(f"{self.suspects.shots:,} shots decoded", None)
                if answer == "correction":
                    yield result.correction
                else:
                    corrected = batch ^ result.correction
                    yield code.message(corrected) if answer == "message" else corrected

    def _possible(self, syndromes: Bits) -> Bits:
        try:
            self.decoder.code.preimage(syndromes, first=self.suspects.shots)
        except InputError as error:
            cure = "check the order of its rows, or leave out --syndrome if it is a codeword"
            reason = str(error).replace(" of the batch", "")
            raise InputError(f"{name_of(self.path)}: {reason}; {cure}") from None
        return syndromes

    def _draw(self, path: Path, given: Bits, syndrome: Bits, result: Result) -> None:
        from fibcode.cli.picture import draw_decoding

        correction = result.correction[0]
        left = syndrome ^ self.decoder.code.syndrome(correction)
        word = None if self.of_syndromes else given
        draw_decoding(path, self.decoder.code, word, syndrome, correction, left)
