from fibcode.decoders.base import BLOCK_SITES, split


def test_blocks_hold_each_shot_once_and_leave_no_thread_idle(rng):
    for _ in range(300):
        shots, threads = int(10 ** rng.uniform(0, 3.5)) - 1, int(rng.integers(1, 9))
        sites = 2 ** int(rng.integers(3, 22))
        blocks = [range(shots)[block] for block in split(shots, sites, threads)]
        assert [shot for block in blocks for shot in block] == list(range(shots))
        assert all(len(block) == 1 or 0 < len(block) * sites <= BLOCK_SITES for block in blocks)
        assert all(len(block) < shots / threads + 1 for block in blocks)
