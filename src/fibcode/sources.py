"""Where the source is, and digests of it, so that a result is redone when its code is edited."""

import ast
import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from fibcode.cache import remembered

PACKAGE = Path(__file__).parent


def project_folder() -> Path:
    """The folder that holds the Snakefile, `workflow/`, `config/`, `slurm/` and `envs/`.

    That is the checkout, or the copy that building a wheel puts inside the package.
    """
    packaged = PACKAGE / "project"
    return packaged if (packaged / "Snakefile").is_file() else PACKAGE.parents[1]


@cache
def digest(*names: str) -> str:
    """One digest of some modules and packages of fibcode, such as "analysis" or "steps.tables".

    Comments, docstrings and layout do not count.
    """
    paths = []
    for name in names:
        path = PACKAGE.joinpath(*name.split("."))
        paths += sorted(path.rglob("*.py")) if path.is_dir() else [path.with_suffix(".py")]
    texts = [path.read_bytes() for path in paths]
    return remembered("sources", _hash(texts), lambda: _hash(map(_bare, texts)).encode()).decode()


def _hash(texts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(texts)).hexdigest()[:16]


@cache
def _bare(source: bytes) -> bytes:
    r"""
    >>> _bare(b'x=( 1 )  # one\n"A docstring."')
    b'x = 1'
    """
    return ast.unparse(_WithoutDocstrings().visit(ast.parse(source))).encode()


class _WithoutDocstrings(ast.NodeTransformer):
    def visit_Expr(self, node: ast.Expr) -> ast.Expr | None:
        return None if isinstance(node.value, ast.Constant) else node
