"""Points, their chunks of shots, and the ledger that keeps the counts."""
