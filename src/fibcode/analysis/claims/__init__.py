"""Claims, the rules that judge them, and their tables."""

from fibcode.analysis.claims.published import Published, load_published
from fibcode.analysis.claims.register import Claims, Evidence, read_claims
from fibcode.analysis.claims.render import summarise, to_markdown
from fibcode.analysis.claims.verdicts import Verdicts

__all__ = [
    "Claims",
    "Evidence",
    "Published",
    "Verdicts",
    "load_published",
    "read_claims",
    "summarise",
    "to_markdown",
]
