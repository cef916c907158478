"""The error for bad input, and the wording for names that are not known."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import TypeVar

T = TypeVar("T")

_MOST_NAMES_LISTED = 16


class InputError(ValueError):
    """The input cannot be used. The message names the cause and is meant for the user."""


def unknown(what: str, name: object, valid: Iterable[str]) -> InputError:
    """An error that offers the valid names nearest to a mistyped one."""
    names = list(valid)
    nearest = get_close_matches(str(name).lower(), names, n=3, cutoff=0.5)
    message = f"unknown {what} {name!r}."
    if nearest:
        message += f" Did you mean {' or '.join(nearest)}?"
    if 0 < len(names) <= _MOST_NAMES_LISTED:
        message += f" Valid: {', '.join(names)}."
    return InputError(message)


def require_one_of(what: str, name: object, valid: Iterable[str]) -> None:
    names = list(valid)
    if name not in names:
        raise unknown(what, name, names)


def look_up(what: str, name: str, table: Mapping[str, T]) -> T:
    require_one_of(what, name, table)
    return table[name]
