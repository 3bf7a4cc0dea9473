"""The values that a reader gives a figure of the paper, beside those that its caption describes.

An author sets them once, in the figure's notebook. A reader may overwrite them there, so
``make outputs`` keeps a copy in book_values.json.
"""

import json
from collections.abc import Mapping
from importlib.resources import files
from numbers import Real
from typing import Any

import numpy as np

from .. import _checks

Values = dict[str, Any]

_LEAST_COUNT = {"n": 2, "sizes": 2, "sites": 3, "replicas": 2, "seed": 0, "closure_for": 2}
_WORDS = {"method": ("jumps", "billiard"), "closure_for": ("none",)}


def of_book(number: int) -> Values:
    every = json.loads(files(__package__).joinpath("book_values.json").read_text("utf-8"))
    values = every[str(_checks.whole("number", number, 1, len(every)))]
    return checked(values, values)


def checked(values: Mapping[str, Any], book: Values) -> Values:
    """Each value must be of the same kind as the book's. Lists become tuples, for a cache."""
    if not isinstance(values, Mapping) or set(values) != set(book):
        raise TypeError(f"values must be a dict of {', '.join(book)}, got {values!r}")
    return {name: _checked(name, values[name], book[name]) for name in book}


def _checked(name: str, value: Any, example: Any) -> Any:
    if isinstance(example, list | tuple):
        items = list(value) if np.iterable(value) else [value]  # One will do for a list of one.
        if not items:
            raise ValueError(_checks.complaint(name, value, "a list of one or more"))
        if np.ndim(example) == 2 and any(np.size(row) != len(example[0]) for row in items):
            raise ValueError(_checks.complaint(name, value, f"a list of rows like {example[0]}"))
        return tuple(_checked(name, item, example[0]) for item in items)
    if name in _WORDS and (name not in _LEAST_COUNT or not isinstance(value, Real)):
        return _checks.choice(name, value, _WORDS[name])
    if name in _LEAST_COUNT:
        return _checks.whole(name, value, _LEAST_COUNT[name], 2**63)
    if name != "gaps":  # A gap may be closed.
        _checks.positive(name, value)
    return value


def changes(values: Values, book: Values) -> dict[str, str]:
    """Each value that is not the book's, as a short text."""
    return {name: _text(value) for name, value in values.items() if value != book[name]}


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        listed = ", ".join(map(_text, value))
        return f"[{listed}]" if len(listed) < 32 else "[…]"
    return value if isinstance(value, str) else f"{value:g}"


def notice(values: Values, book: Values) -> str:
    """What a changed figure says of itself."""
    changed = ", ".join(f"{name} = {text}" for name, text in changes(values, book).items())
    return changed and f"Changed: {changed}.\nThe caption describes the book's values."
