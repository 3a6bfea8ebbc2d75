"""The claims of Sections I to IV and Appendices A and B."""

from functools import partial

from fibcode.analysis.claims import Claims, Evidence
from fibcode.analysis.claims.register import Test
from fibcode.analysis.claims.rules import Finding, not_tested, too_small
from fibcode.analysis.fits import headline_sizes
from fibcode.analysis.pages import listed
from fibcode.experiments.replication.claims import behaviour, fitted, structure
from fibcode.experiments.replication.decoder import other_decoder

CLAIMS = Claims[Evidence]()

PAPER_SIZES = (8, 16, 32, 64)


def _like_the_paper(test: Test[Evidence], evidence: Evidence) -> Finding:
    """Counts of another decoder, or of too few sizes, say nothing for or against the paper."""
    found = test(evidence)
    if other := other_decoder(evidence.baseline):
        return not_tested(found.paper, f"the study's decoder is {other}, and not the paper's")
    if missing := sorted({*PAPER_SIZES} - {*headline_sizes(evidence.fits)}):
        return too_small(found, f"it lacks the paper's L = {listed(missing)}")
    return found


for _id, _where, _statement, _test in structure.CLAIMS:
    CLAIMS.add(_id, _where, _statement)(_test)
for _id, _where, _statement, _test in (*fitted.CLAIMS, *behaviour.CLAIMS):
    CLAIMS.add(_id, _where, _statement)(partial(_like_the_paper, _test))
