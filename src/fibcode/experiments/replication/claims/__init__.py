"""The claims of Sections I to IV and Appendices A and B."""

from functools import partial

from fibcode.analysis.claims import Claims, Evidence
from fibcode.analysis.claims.register import Test
from fibcode.analysis.claims.rules import Finding, not_tested
from fibcode.experiments.replication.claims import behaviour, fitted, structure
from fibcode.experiments.replication.decoder import other_decoder

CLAIMS = Claims[Evidence]()


def _on_the_papers_decoder(test: Test[Evidence], evidence: Evidence) -> Finding:
    """The counts of another decoder say nothing for or against the paper."""
    found = test(evidence)
    if other := other_decoder(evidence.baseline):
        return not_tested(found.paper, f"the study's decoder is {other}, and not the paper's")
    return found


for _id, _where, _statement, _test in structure.CLAIMS:
    CLAIMS.add(_id, _where, _statement)(_test)
for _id, _where, _statement, _test in (*fitted.CLAIMS, *behaviour.CLAIMS):
    CLAIMS.add(_id, _where, _statement)(partial(_on_the_papers_decoder, _test))
