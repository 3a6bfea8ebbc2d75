"""Checks a results folder against its records, and recomputes what they describe.

The folder may have come from anyone, so nothing in it is trusted. See docs/auditing.md.
"""
