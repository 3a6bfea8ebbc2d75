import numpy as np
import pytest

from fibcode.codes.lattice import sparse_positions


@pytest.mark.parametrize("density", [0, 1 / 256, 0.5, 1])
def test_sparse_positions_are_those_that_numpy_finds(density, rng):
    for length in [*range(34), 4096, 10_003]:
        flags = rng.random(length) < density
        assert np.array_equal(sparse_positions(flags), np.flatnonzero(flags))
