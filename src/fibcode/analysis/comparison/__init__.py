"""The paper's other codes, lattices and pairings, and its open choices, in tables and claims."""
