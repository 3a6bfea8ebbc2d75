"""The published results against today's source."""

import pytest

from fibcode.execution.planning.freshness import Freshness, State
from fibcode.execution.planning.layout import Layout
from fibcode.sampling.ledger import read_ledger
from fibcode.sampling.sampler import Sampler
from fibcode.study.load import load_study


@pytest.mark.release
@pytest.mark.parametrize("name", ["paper", "quantum"])
def test_every_result_comes_from_this_study_and_this_source(project, name):
    study = load_study(name, {"results": str(project / "results" / name)})
    freshness = Freshness(Layout(study))
    jobs = [job for job in freshness.jobs.named if job is not freshness.jobs.report]
    assert [job.rule for job in jobs if freshness.state(job) is not State.CURRENT] == []


@pytest.mark.parametrize("point", ["L16-iid-p0.27", "L32-spanning-p0.18", "L64-iid-p0.3"])
def test_the_probe_decoder_still_gives_the_published_counts(project, point):
    """The audit makes allowance for a decoder whose fingerprint has changed. This one may not."""
    ledgers = list(project.glob(f"results/paper/ledgers/fibonacci-{point}-probe-*.csv*"))
    assert ledgers
    for path in ledgers:
        entries = read_ledger(path)[:5]
        sampler = Sampler(entries[0].row.point)
        assert [sampler.run(x.chunks.start) for x in entries] == [x.row.counts for x in entries]
