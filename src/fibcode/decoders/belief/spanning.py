"""Decodes bits and whole lines together."""

import numpy as np

from fibcode.codes.base import Code
from fibcode.codes.bits import Bits
from fibcode.codes.solver import times
from fibcode.decoders.belief.engine import Engine, Outcome, Schedule, log_odds
from fibcode.decoders.belief.shadows import shadows_of
from fibcode.decoders.belief.sweep import Beliefs


class Spanning:
    """Stands in for an `Engine` on a code's checks, where each line flips with probability p."""

    def __init__(self, code: Code, p: float, schedule: Schedule) -> None:
        self._shadows = shadows_of(code)
        self._engine = Engine(self._shadows.graph(code.check_matrix()), schedule)
        self._more_priors = log_odds(np.repeat([0.5, p], self._shadows.cast.shape))

    def run(self, syndromes: Bits, priors: Beliefs) -> Outcome:
        bits, pixels = priors.shape[1], self._shadows.cast.shape[0]
        priors = np.hstack([priors, np.tile(self._more_priors, (len(priors), 1))])
        found = self._engine.run(np.pad(syndromes, [(0, 0), (0, pixels)]), priors)
        flips, _, lines = np.split(found.flips, [bits, bits + pixels], axis=1)
        return found._replace(flips=flips ^ times(self._shadows.lines, lines))
