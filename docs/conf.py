"""The settings of the manual's site. `make docs` builds it from the top of the checkout."""

from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx

from fibcode import __version__

project, release, author = "fibcode", __version__, "The fibcode contributors"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

# The pages are the Markdown files where they stand, so that their links work on a code host too.
root_doc = "index"
include_patterns = [
    "index.md",
    "CHANGELOG.md",
    "config/README.md",
    "docs/**.md",
    "results/README.md",
    "results/paper/*.md",
    "results/paper/*/tables.md",
    *(f"results/quantum/{page}.md" for page in ("README", "figures", "tables")),
]
exclude_patterns = [".*", "site", "src", "tests"]
myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 3

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_preserve_defaults = True

html_theme = "furo"
html_show_copyright = False
html_copy_source = False
html_math_renderer = "mathml"


def setup(app: Sphinx) -> None:
    """Write equations as MathML, which a browser draws with no script and no network."""

    def visitor(display: str) -> tuple[Any, None]:
        def visit(translator: Any, node: nodes.Element) -> None:
            translator.body.append(convert(node.astext(), display=display))
            raise nodes.SkipNode

        return visit, None

    app.add_html_math_renderer("mathml", visitor("inline"), visitor("block"))
