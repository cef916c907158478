"""The formulas of a problem file, with the constants that it names."""

from collections.abc import Collection, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

import sympy as sp

from manufactured.calculus import Vector
from manufactured.dialects import plain_name
from manufactured.errors import InputError, require_one_of
from manufactured.formula import RESERVED, names_in, parse_formula
from manufactured.growth import require_small


class Formulas:
    def __init__(
        self, table: Mapping[str, Any], keys: Collection[str], formula_keys: Collection[str]
    ) -> None:
        """Another key is a constant if a formula uses it, and otherwise a slip of the pen."""
        self._table, self.constants = table, dict[str, sp.Expr]()
        if not isinstance(listed := table.get("constants", {}), dict):
            raise InputError("constants must be a table: [constants], then lines like k = 1.5")
        if misplaced := [key for key in listed if key in keys or key in RESERVED]:
            raise InputError(f"{misplaced[0]} cannot stand under [constants]")
        loose = {key: value for key, value in table.items() if key not in keys}
        given = {plain_name(name): value for name, value in (loose | listed).items()}
        used = {
            n for each in [*map(table.get, formula_keys), *given.values()] for n in _names(each)
        }
        for key in loose:
            if plain_name(key) not in used or plain_name(key) in RESERVED:
                require_one_of("key", key, keys)
        needs = {name: set(_names(value)) & set(given) for name, value in given.items()}
        try:
            for name in TopologicalSorter(needs).static_order():
                self.constants[name] = self._parsed(given[name], name)
        except CycleError as error:
            raise InputError(f"the constant {error.args[1][0]} is defined by itself") from None

    def scalar(self, key: str) -> sp.Expr:
        if key not in self._table:
            raise InputError(f"the key {key} is missing")
        return self._parsed(self._table[key], key)

    def vector(self, key: str) -> Vector:
        if not isinstance(values := self._table[key], list):
            raise InputError(f'{key} must be a list with a formula for each component: ["y", "-x"]')
        return tuple(self._parsed(value, key) for value in values)

    def number(self, value: object, key: str) -> float:
        expression = self._parsed(value, key)
        if not (expression.is_number and expression.is_real):
            raise InputError(f"{key} must be a real constant, not {value!r}")
        return float(expression)

    def _parsed(self, value: object, key: str) -> sp.Expr:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise InputError(f"{key} must be a number or a formula in quotes, not {value!r}")
        try:
            return require_small(parse_formula(str(value), self.constants))
        except InputError as error:
            raise InputError(f"{key}: {error}") from None


def _names(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield from names_in(value)
    for each in value if isinstance(value, list) else ():
        yield from _names(each)
