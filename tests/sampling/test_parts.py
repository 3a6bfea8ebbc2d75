"""A point drawn in parts, with kills, against the same point drawn by one job."""

from itertools import count
from math import inf

import numpy as np
import pytest

from fibcode.sampling import chunks, collect, parts
from fibcode.sampling.ledger import open_ledger, read_ledger
from fibcode.sampling.point import Budget, Counts, Point

POINT, SITES = Point(8, 0.1), chunks.CHUNK_SITES // 100


def binomial(seed, rate, chunk):
    shots = chunks.chunk_shots(chunk, SITES)
    return Counts(shots, int(np.random.default_rng([seed, chunk]).binomial(shots, rate)))


@pytest.fixture
def coin(monkeypatch):
    """Puts a coin in the decoder's place, and starts long lines early."""

    def use(seed, rate):
        def drawn(point, first, stop=None, **_):
            for chunk in count(first) if stop is None else range(first, stop):
                yield binomial(seed, rate, chunk)

        for module in (parts, collect):
            monkeypatch.setattr(module, "drawn", drawn)
            monkeypatch.setattr(module, "restart_if_drifted", lambda *_: None)

    monkeypatch.setattr(chunks, "SINGLE_CHUNKS", 100)
    monkeypatch.setattr("os.fsync", lambda _: None)
    return use


def in_parts(folder, budgets, shots_a_job, kills=None):
    """Draws as the workflow does. Returns the shots that the parts drew."""
    for round in count():
        lines = parts.read_parts(folder / "parts")
        with open_ledger(folder / "ledger.csv", POINT, "f") as book:
            total, ended = parts.merge(book, lines, budgets)
        state = (book.next_chunk, total, lines, budgets, chunks.sizes_of(SITES), shots_a_job)
        if ended or not (planned := parts.next_round(*state)):
            break
        for part in planned:
            path = folder / f"parts/{round}/{part.start}-{part.stop - 1}.csv"
            parts.draw_part(path, POINT, "f", part, budgets, total)
            if kills and kills.random() < 0.3:
                path.write_bytes(path.read_bytes()[: kills.integers(path.stat().st_size + 1)])
    list(collect.running_totals(POINT, budgets, ledger=folder / "ledger.csv", fingerprint="f"))
    return sum(entry.row.counts.shots for entry in lines.values())


@pytest.mark.parametrize("seed", range(12))
def test_any_split_and_any_kills_give_the_ledger_of_one_job(tmp_path, coin, seed):
    rng = np.random.default_rng(seed)
    coin(seed, rate := 10 ** rng.uniform(-3.5, -2))
    budgets = [Budget(int(rng.integers(10**4, 10**5)), int(rng.integers(5, 200)))]
    budgets += [Budget(10**5, 10, min_shots=20_000)] * (seed % 2)
    in_parts(tmp_path, budgets, 10 ** rng.uniform(2.5, 4), kills=rng)

    *_, total = collect.running_totals(POINT, budgets, ledger=tmp_path / "one.csv", fingerprint="f")
    assert (tmp_path / "ledger.csv").read_bytes() == (tmp_path / "one.csv").read_bytes()
    *_, plain = collect.within(budgets, (binomial(seed, rate, chunk) for chunk in count()))
    assert (
        total == plain == sum((x.row.counts for x in read_ledger(tmp_path / "one.csv")), Counts())
    )


def test_little_is_drawn_past_the_budget(tmp_path, coin):
    shares = []
    for seed in range(8):
        coin(seed, 1e-3)
        drawn = in_parts(folder := tmp_path / str(seed), [Budget(10**12, 100)], 3000)
        shares.append(drawn / sum(x.row.counts.shots for x in read_ledger(folder / "ledger.csv")))
    assert min(shares) > 0.9 and max(shares) < 1.1


def test_a_trillion_shots_take_a_bounded_ledger_and_bounded_rounds():
    sizes = chunks.sizes_of(128**2 // 2)
    lines = chunks.lines_of(range(chunks.chunks_for(10**12, sizes)))
    assert sum(1 for _ in lines) == 10_000 + 3 * 9_000 + 99_000 + 1
    planned = parts.next_round(0, Counts(), {}, [Budget(10**12)], sizes, 1e8)
    assert len(planned) <= parts.MOST_PARTS + 1
    assert [part.start for part in planned] == [0, *(part.stop for part in planned[:-1])]
    assert not parts.next_round(0, Counts(), {}, [Budget(10**12)], sizes, inf)
