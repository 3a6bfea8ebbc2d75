"""What each rule of the workflow does: files in, files out.

A step is a function whose keyword arguments are the rule's named inputs and outputs, as paths, and
its settings. `job.py` calls it and writes the provenance records.
"""
