"""What the workflow's rules do: files in, files out. No step knows any one experiment.

A step is a function whose keyword arguments are the rule's named inputs and outputs, as paths, and
its settings. `job.py` calls it and writes the provenance records.
"""
