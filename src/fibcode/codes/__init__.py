"""Lattices, checks, codewords and symmetries."""

from typing import TYPE_CHECKING, Any

from fibcode.registry import lookup

if TYPE_CHECKING:
    from fibcode.codes.base import Code

CODES = {
    "fibonacci": "fibcode.codes.fibonacci:FibonacciCode",
    "irregular": "fibcode.codes.irregular:IrregularCode",
    "eight-vertex": "fibcode.codes.eight_vertex:EightVertexCode",
    "ising": "fibcode.codes.ising:IsingCode",
    "newman-moore": "fibcode.codes.newman_moore:NewmanMooreCode",
}


def make_code(name: str, size: int, **options: Any) -> "Code":
    """The code called `name`, of linear size `size`."""
    return lookup("code", name, CODES)(size, **options)
