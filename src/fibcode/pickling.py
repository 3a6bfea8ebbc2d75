"""Pickling for objects that hold compiled code or another library's handles."""

from functools import partial
from typing import Any, Self


class RebuiltOnCopy:
    """Pickles and deep-copies as the call that made it. It must not change once it is made."""

    _call: partial[Self]

    def __new__(cls, *args: Any, **options: Any) -> Self:
        self = super().__new__(cls)
        self._call = partial(cls, *args, **options)
        return self

    def __reduce__(self) -> tuple[partial[Self], tuple[()]]:
        return self._call, ()
