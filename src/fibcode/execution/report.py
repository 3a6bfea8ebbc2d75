"""What Snakemake's HTML report opens on, and how it lists and captions its files."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from fibcode.cache import write_atomically
from fibcode.execution.planning.jobs import Jobs
from fibcode.execution.resume import STATE
from fibcode.sampling.point import digest
from fibcode.sources import project_folder

_PAGES = {
    "findings": "Text and tables",
    "claims": "The claims",
    "provenance": "Provenance",
    "config": "The study's config",
}
_HARMLESS = str.maketrans("{}<", "\uff5b\uff5d\uff1c")
"""Snakemake takes braces for wildcards, and pastes a label into a script. These look the same."""


class Entry(NamedTuple):
    """How the report lists a file. It sorts categories and labels as text, so they are numbered."""

    category: str
    labels: dict[str, str]
    caption: str
    """With `<` escaped, since the report pastes a job's params into a script as they are."""


def reported_files(jobs: Jobs) -> dict[str, Entry]:
    """The entry of each figure and each page, by its path."""
    pages = [
        (str(path), "", "Findings and provenance", _PAGES[page])
        for page, path in jobs.report.outputs.items()
    ]
    figures = [
        (one.picture(x), x.caption, x.category or one.experiment.title, x.label)
        for one in jobs.experiments.values()
        for x in one.experiment.figures
    ]
    entries = [*figures, *pages] if jobs.has_own_page else [*pages, *figures]
    categories = list(dict.fromkeys(category for _, _, category, _ in entries))
    return {
        path: Entry(
            f"{categories.index(category) + 1:02}. {category}".translate(_HARMLESS),
            {"No.": f"{number:02}", "Title": title.translate(_HARMLESS)},
            caption.replace("<", "&lt;"),
        )
        for number, (path, caption, category, title) in enumerate(entries, start=1)
    }


def stylesheet() -> Path:
    return project_folder() / "workflow" / "captions" / "report.css"


def write_opening(jobs: Jobs) -> str:
    """Write the report's first page from the study's findings so far, and return its path."""
    from fibcode.analysis.html import to_html

    page = Path(str(jobs.claims.outputs["page"]))
    findings = page.read_text("utf-8", "replace") if page.is_file() else "# No findings yet"
    html = to_html(findings.partition("\n## Details\n")[0]).replace("{", "&#123;")
    # The page is a template in reStructuredText, in which our HTML must be one line. It carries
    # the stylesheet too, since a plain `snakemake --report` is not given that.
    html = " ".join(f"<style>{stylesheet().read_text('utf-8')}</style>{html}".split())
    template = (project_folder() / "workflow" / "captions" / "workflow.rst").read_text("utf-8")
    path = STATE.absolute() / "captions" / f"opening-{digest(jobs.layout.root)[:16]}.rst"
    with suppress(OSError):  # only a report reads it
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, template.replace("FINDINGS", html).encode())
    return str(path)
