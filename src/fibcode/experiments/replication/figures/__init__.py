"""The paper's plots of sampled results."""
