"""The articles' templates, their citations, and the numbering of figures."""

import re
from pathlib import Path

import pytest
from jinja2 import UndefinedError

from fibcode import InputError, sources
from fibcode.analysis.prose import filled
from fibcode.analysis.references import bibliography, with_citations
from fibcode.execution.steps.numbering import Picture, numbered

TEMPLATES = sorted((sources.PACKAGE / "experiments").rglob("*.md"))


def test_lines_are_joined_but_lists_tables_and_paragraphs_stay():
    text = "One\n{% if no %}\n  never\n{% endif %}\n  two.\n\n- a\n  b\n- c\n\n| d |\n| e |\n"
    assert filled(text, no=False)[0].text == "One two.\n\n- a b\n- c\n\n| d |\n| e |"


def test_a_misspelt_name_or_citation_is_an_error():
    with pytest.raises(UndefinedError, match="gama"):
        filled("{{ gama }}", gamma=1)
    with pytest.raises(InputError, match="Haah 2012"):
        filled("[Haah 2012]")


def test_a_users_text_is_neither_a_template_nor_a_citation():
    (block,) = filled("{{ name|literal }}", name="{{ 7 * 7 }} [Nobody 2000]")
    assert block.text == r"{{ 7 \* 7 }} \[Nobody 2000\]"


def test_the_bibliography_has_every_citation_of_every_template_and_no_other():
    cited = with_citations(" ".join(" ".join(x.read_text("utf-8").split()) for x in TEMPLATES))
    entries = (sources.PACKAGE / "analysis" / "references.md").read_text("utf-8")
    labels = re.findall(r"(?m)^- \*\*.*?\.\*\*", entries)
    assert re.findall(r"(?m)^- \*\*.*?\.\*\*", bibliography(cited)) == labels == sorted(labels)


def test_an_edit_to_a_template_changes_its_modules_digest(tmp_path):
    (module := tmp_path / "section.py").write_text("x = 1")
    digests = [sources.file_digest(module)]
    for text in "One.", "Two.":
        module.with_suffix(".md").write_text(text)
        digests.append(sources.file_digest(module))
    assert len(set(digests)) == 3
    # A caption is among its job's settings, and so needs no digest.
    assert all(x.with_suffix(".py").is_file() for x in TEMPLATES if x.stem != "captions")


def test_a_figure_on_another_page_is_a_link_to_the_gallery():
    figures = {name: Picture(Path(f"{name}.png"), name.upper(), "Caption.") for name in "ab"}
    pages = {
        Path("README.md"): "<!-- number a -->, <!-- number b -->\n<!-- figure b -->",
        Path("figures.md"): "<!-- figure a --><!-- figure b -->",
    }
    article, gallery = numbered(pages, figures, Path("figures.md")).values()
    assert (
        article.startswith("[Figure 2](figures.md), Figure 1\n") and "**Figure 2. A.**" in gallery
    )
