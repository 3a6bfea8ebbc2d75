"""The manual: its links lead somewhere, and its examples run."""

import re
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[1]
PAGES = [
    str(path.relative_to(PROJECT))
    for pattern in (
        "README.md",
        "CHANGELOG.md",
        "docs/**/*.md",
        "config/README.md",
        "results/README.md",
        "results/paper/*.md",
        "results/quantum/*.md",
    )
    for path in sorted(PROJECT.glob(pattern))
]


def text_of(page):
    return (PROJECT / page).read_text(encoding="utf-8")


def anchors(path):
    """Each heading's anchor, as code hosts make it."""
    headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", text_of(page), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose):
        path = (PROJECT / page).parent / target if target else PROJECT / page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), f"{target}#{anchor}"


def test_the_readme_lists_every_page():
    for page in PAGES:
        assert not page.startswith("docs/") or f"]({page})" in text_of("README.md")


@pytest.mark.parametrize("page", ["docs/probe-decoder.md", "docs/multiscale.md"])
def test_a_pages_example_decodes_most_of_its_errors(page):
    names = {}
    exec(re.search(r"```python\n(.*?)```", text_of(page), re.DOTALL)[1], names)
    assert (names["result"].correction == names["errors"]).all(axis=(1, 2)).mean() > 0.9


@pytest.mark.parametrize("page", ["codes", "noise", "circuits", "belief"])
def test_a_pages_example_prints_what_it_says(capsys, page):
    example = re.search(r"```python\n(.*?)```", text_of(f"docs/{page}.md"), re.DOTALL)[1]
    exec(example, {})
    assert capsys.readouterr().out == example.rpartition("# ")[2]


def test_the_article_keeps_its_tables_short():
    assert (
        sum(line.startswith("|") for line in text_of("results/paper/README.md").splitlines()) <= 80
    )
