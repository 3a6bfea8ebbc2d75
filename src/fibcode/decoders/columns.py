"""A problem as other libraries take it: a matrix with a column for each bit and joint fault."""

import numpy as np
from scipy import sparse

from fibcode.codes.bits import Bits
from fibcode.codes.solver import mod2, times
from fibcode.noise.base import Faults, Problem
from fibcode.noise.priors import Rates


class Columns:
    def __init__(self, problem: Problem) -> None:
        self._code, checks = problem.code, problem.code.check_matrix()
        none = Faults(sparse.csc_matrix((self._code.n, 0), dtype=np.uint8), [])
        self._joint = problem.joint or none
        self.checks = mod2(sparse.hstack([checks, checks @ self._joint.flips]))

    def rates(self, priors: Rates) -> Rates:
        """The rates of all the columns, for each row of the bits' own."""
        return np.hstack([priors, np.tile(self._joint.rates, (len(priors), 1))])

    def flips(self, faults: Bits) -> Bits:
        """The corrections that some rows of chosen columns make."""
        alone, joint = np.split(faults, [self._code.n], axis=1)
        return (alone ^ times(self._joint.flips, joint)).reshape(-1, *self._code.shape)
