"""The SLURM profile, on sites that stand-ins for its commands describe."""

import pytest
from snakemake.profiles import ProfileConfigFileParser

from fibcode.execution.slurm.site import JobLimits, check_quoting, query_slurm, read_site

NODES = """\
cpu* 128 250000 2-00:00:00
cpu* 24 96000 2-00:00:00
debug 64 16000 30:00
old 8+ 1 infinite
"""

# What each command prints, by the first pattern that its arguments match. `lab` is hidden, and
# `far` is another cluster, which in a federation `sinfo` may list unasked.
TWO_CLUSTERS = {
    "sinfo": {
        "*=all*%V*": "far\nnear",
        "*=far*": "big* 64 256000 5:00:00",
        "*--local*--all*": "cpu* 8 16000 9:00:00\nlab 16 64000 3:00:00",
        "*--local*": "cpu* 8 16000 9:00:00",
        "*": "cpu* 8 16000 9:00:00\nbig* 64 256000 5:00:00",
    },
    "scontrol": {
        "*=far*config": "ClusterName = far\naccounting_storage/slurmdbd",
        "*config": "ClusterName = near\naccounting_storage/slurmdbd",
        "*=far*partition?big": " QoS=slim",
        "*--all*partition?lab": " QoS=short",
    },
    "sacctmgr": {
        "*show?user*cluster=far*": "guest",
        "*assoc*cluster=far*": "guest|||normal||||||9",
        "*show?qos*": "slim||cpu=12|||||||\nshort|40:00||||||||",
    },
}


@pytest.fixture
def profile(project, tmp_path, monkeypatch):
    def read(accounting, **variables):
        for command, answer in {"sinfo": NODES, "scontrol": accounting}.items():
            (tmp_path / command).write_text(f"#!/bin/sh\nprintf %s '{answer}'\n")
            (tmp_path / command).chmod(0o755)
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        with (project / "slurm" / "config.yaml").open() as file:
            return ProfileConfigFileParser().parse(file)

    monkeypatch.setenv("PATH", str(tmp_path))
    for name in ("PARTITION", "ACCOUNT", "QOS", "CLUSTERS"):
        monkeypatch.delenv(f"SBATCH_{name}", raising=False)
    monkeypatch.delenv("SLURM_CLUSTERS", raising=False)
    query_slurm.cache_clear()
    yield read
    query_slurm.cache_clear()


@pytest.fixture
def describe(profile, tmp_path):
    def write(site):
        for command, answers in site.items():
            cases = "".join(f"{pattern}) echo '{text}';; " for pattern, text in answers.items())
            (tmp_path / command).write_text(f'#!/bin/sh\ncase "$*" in {cases}esac\n')
            (tmp_path / command).chmod(0o755)

    return write


@pytest.mark.parametrize(
    ("variables", "limits"),
    [
        ({}, (8, 540, 100)),
        ({"SBATCH_PARTITION": "lab"}, (16, 40, 100)),
        ({"SBATCH_CLUSTERS": "far"}, (12, 300, 9)),
        ({"SBATCH_CLUSTERS": "near,far"}, (8, 300, 9)),
        ({"SLURM_CLUSTERS": "all", "SBATCH_PARTITION": "big"}, (12, 300, 9)),
        ({"SLURM_CLUSTERS": "all", "SBATCH_PARTITION": "lab"}, (16, 40, 100)),
    ],
)
def test_limits_are_sought_wherever_sbatch_may_submit(describe, monkeypatch, variables, limits):
    describe(TWO_CLUSTERS)
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    site = query_slurm()
    assert (site.cores, site.minutes, site.jobs) == limits


def test_with_no_default_partition_hidden_ones_set_no_limit(describe):
    shown = "cpu 8 16000 9:00:00"
    describe({"sinfo": {"*--all*": f"{shown}\nadmin 1 1000 5:00", "*": shown}, "scontrol": {}})
    assert query_slurm() == JobLimits(None, 8, 16_000, 540, accounting=False)


@pytest.mark.parametrize(
    ("wanted", "limits"),
    [
        (None, (24, 96_000, 2880)),
        ("debug", (16, 16_000, 30)),
        ("old", (8, 0, 10_080)),
        ("cpu,debug", (16, 16_000, 30)),
    ],
)
def test_a_job_fits_every_node_of_the_partition(wanted, limits):
    assert read_site(NODES, "", wanted) == JobLimits(wanted, *limits, accounting=False)


def test_an_unknown_partition_is_refused_with_the_known_ones():
    with pytest.raises(SystemExit, match="only cpu, debug, old"):
        read_site(NODES, "", "gpu")


def test_with_accounting_the_profile_names_the_account(profile):
    settings = profile("accounting_storage/slurmdbd", SBATCH_ACCOUNT="0123")
    assert settings["cores"] == "24"
    assert "slurm_account='0123'" in settings["default-resources"]


def test_without_accounting_it_leaves_the_account_to_sbatch(profile):
    settings = profile("accounting_storage/none", SBATCH_ACCOUNT="lab", SBATCH_PARTITION="debug")
    assert "slurm_partition='debug'" in settings["default-resources"]
    assert "slurm_account" not in str(settings)


def test_without_slurm_it_says_so(profile):
    with pytest.raises(SystemExit, match="`sinfo` is not on the PATH"):
        query_slurm()


def test_text_that_snakemake_would_misquote_is_refused():
    check_quoting("my results", "é", "it's", "$HOME", 'study="1"')
    for text in ("it's $HOME", "'\"", "a\\b", "a\nb"):
        with pytest.raises(SystemExit, match="safely"):
            check_quoting(text)
