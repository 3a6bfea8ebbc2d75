"""The paper's numbers and checkable statements, each beside ours with a verdict."""

import pandas as pd

from fibcode.analysis.claims import behaviour, fitted, structure
from fibcode.analysis.claims.published import Published, load_published
from fibcode.analysis.claims.register import Claims, Evidence
from fibcode.analysis.claims.render import summary, to_markdown

__all__ = ["Claims", "Published", "compare", "load_published", "summary", "to_markdown"]


def compare(
    published: Published, counts: pd.DataFrame, fits: pd.DataFrame, facts: pd.DataFrame
) -> pd.DataFrame:
    """The claims of Sections I to IV and Appendices A and B, a row each."""
    evidence = Evidence(published, counts, fits, facts)
    tables = [module.CLAIMS.judge(evidence) for module in (structure, fitted, behaviour)]
    return pd.concat(tables, ignore_index=True)
