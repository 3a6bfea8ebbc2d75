# The paper's diagrams.
