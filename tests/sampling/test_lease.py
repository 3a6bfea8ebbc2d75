"""One writer at a time for a ledger, whatever the file system does about locks."""

import errno
import fcntl
import os
import re
import resource
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from fibcode.sampling import lease
from fibcode.sampling.collect import running_totals
from fibcode.sampling.lease import lease_file
from fibcode.sampling.ledger import LedgerError, open_ledger, read_ledger
from fibcode.sampling.point import Budget, Counts, Point

POINT = Point(8, 0.1)
DIE_HOLDING = """
import os, pathlib, sys
from fibcode.sampling.lease import lease
with lease(pathlib.Path(sys.argv[1])):
    os._exit(0)
"""


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(lease, "EXPIRY_SECONDS", 1.0)
    return tmp_path / "ledger.csv"


def leave_to_another_node(path):
    """Replace any lease by one that a process elsewhere took."""
    with lease.lease(other := path.with_name("other")):
        record = lease_file(other).read_text()
    lease_file(path).unlink(missing_ok=True)
    lease_file(path).write_text(re.sub("host=.*", "host=another-node", record))


@pytest.mark.parametrize("error", [524, errno.ENOLCK, errno.EACCES], ids=["DVS", "NFS", "SMB"])
def test_writers_take_turns_where_locks_fail(path, monkeypatch, error):
    def refuse(*_):
        raise OSError(error, os.strerror(error))

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(fcntl, "lockf", refuse)

    def sample(ledger):
        return list(running_totals(POINT, [Budget(2000)], ledger=ledger))

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(sample, [path] * 3)) == [sample(None)] * 3
    assert [entry.chunks.start for entry in read_ledger(path)] == list(range(20))


def test_a_writer_takes_no_lock_that_smb_would_enforce_on_readers(path):
    with open_ledger(path, POINT, "f"), path.open("rb") as reader:
        fcntl.flock(reader, fcntl.LOCK_EX | fcntl.LOCK_NB)
        assert lease.is_leased(path)
    assert not lease.is_leased(path) and list(path.parent.iterdir()) == [path]


def test_a_dead_process_here_is_not_waited_for(path, monkeypatch):
    monkeypatch.setattr(lease, "EXPIRY_SECONDS", 1e6)
    subprocess.run([sys.executable, "-c", DIE_HOLDING, path], check=True)
    assert lease_file(path).exists() and not lease.is_leased(path)
    with lease.lease(path) as is_held:
        assert is_held()


@pytest.mark.parametrize("clock", [0, 4e9], ids=["behind", "ahead"])
def test_a_lease_of_another_node_lapses_whatever_its_clock_says(path, clock):
    leave_to_another_node(path)
    os.utime(lease_file(path), (clock, clock))
    with lease.lease(path) as is_held:
        assert is_held()


@pytest.mark.parametrize("content", ["", "\0" * 40], ids=["empty", "zeros"])
def test_a_lease_that_a_power_cut_damaged_lapses(path, content):
    lease_file(path).write_text(content)
    with lease.lease(path) as is_held:
        assert is_held()


def test_a_writer_that_lost_its_lease_writes_no_more(path):
    with open_ledger(path, POINT, "f") as ledger:
        ledger.append(Counts(10))
        leave_to_another_node(path)
        with pytest.raises(LedgerError, match="took over"):
            ledger.append(Counts(10))
    assert len(read_ledger(path)) == 1 and lease_file(path).exists()


def test_a_full_disk_names_the_file_and_leaves_no_lease(path):
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, usual[1]))
    try:
        with pytest.raises(OSError) as error, open_ledger(path, POINT, "f"):
            pass
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert path.name in str(error.value.filename) and not lease_file(path).exists()
