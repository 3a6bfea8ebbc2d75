"""One spelling for each choice of options, so that equal choices are one point."""

from collections.abc import Callable
from inspect import Parameter, signature
from typing import Any

from fibcode.codes import CODES
from fibcode.decoders import find_decoder
from fibcode.registry import is_own, lookup
from fibcode.study.schema import Choice


def changed_options(
    name: str, given: dict[str, Any], find: Callable[[str], Any] = find_decoder, also: Any = None
) -> dict[str, Any]:
    """The options of a decoder or noise model that differ from their defaults.

    So spelling a default out makes no new point. `also` is a class that takes further options.
    """
    if not given:
        return {}
    keywords = dict(signature(also).parameters if also else {})
    keywords |= signature(find(name)).parameters
    options = {
        option: _spelt_as(keywords[option], value, fold_case=not is_own(name))
        if option in keywords
        else value
        for option, value in given.items()
    }
    return {
        option: value
        for option, value in options.items()
        if option not in keywords or value != keywords[option].default
    }


def options_of_code(code: Choice) -> dict[str, Any]:
    """A code's options, with a whole number for each that takes one: 3.0 is 3."""
    if code.name not in CODES or not code.options:
        return code.options
    keywords = signature(lookup("code", code.name, CODES)).parameters
    return {key: _whole(keywords.get(key), value) for key, value in code.options.items()}


def _whole(keyword: Parameter | None, value: Any) -> Any:
    takes_whole = keyword is not None and keyword.annotation in (int, int | None)
    return int(value) if takes_whole and type(value) is float and value.is_integer() else value


def _spelt_as(keyword: Parameter, value: Any, *, fold_case: bool) -> Any:
    """One spelling of each value, and so one point: 1e2 is 100, and STALL is stall."""
    kind = float if keyword.annotation == float | None else type(keyword.default)
    if kind in (int, float) and type(value) in (int, float) and kind(value) == value:
        return kind(value)
    if fold_case and isinstance(value, str):
        word = value.lower()
        if (kind is str and keyword.default.islower()) or repr(word) in str(keyword.annotation):
            return word
    return _whole(keyword, value)
