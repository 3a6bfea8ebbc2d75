"""The Fibonacci code and its decoders, after Nixon and Brown (arXiv:2002.11738)."""

import lazy_loader

__version__ = "0.4.0.dev0"

# The names in __init__.pyi load on first use, so that light commands do not wait for the compiler.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
