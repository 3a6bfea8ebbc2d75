"""The paper's diagrams, drawn from the same codewords and matching graph as the simulations use."""

SIZE = 32
"""The L of the codeword and symmetry files that the diagrams read, as in the paper's Fig. 2."""
