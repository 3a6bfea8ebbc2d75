"""Turns a study into jobs, runs them through Snakemake here or on a cluster, and records them."""
