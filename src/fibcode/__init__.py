"""The Fibonacci code and its decoders, after Nixon and Brown (arXiv:2002.11738)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fibcode.codes.fibonacci import FibonacciCode as FibonacciCode
    from fibcode.decoders.base import Decoder as Decoder
    from fibcode.decoders.base import Result as Result
    from fibcode.decoders.multiscale import MultiscaleDecoder as MultiscaleDecoder
    from fibcode.decoders.probe import ProbeDecoder as ProbeDecoder

__version__ = "0.1.0"

# Loaded on first use, so that light commands do not wait for the compiler.
_HOMES = {
    "Decoder": "fibcode.decoders.base",
    "FibonacciCode": "fibcode.codes.fibonacci",
    "MultiscaleDecoder": "fibcode.decoders.multiscale",
    "ProbeDecoder": "fibcode.decoders.probe",
    "Result": "fibcode.decoders.base",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fibcode' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
