"""Failures too rare to meet by chance: enumerated, searched for, planted and sampled."""
