"""Formulas made fit for floating-point numbers."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from manufactured.calculus import nu

DIGITS = 17


def evaluable(expression: sp.Expr, viscosity: float) -> sp.Expr:
    """With nu's value in it. No integer is left that could divide or overflow."""
    return _with_floats(sp.sympify(expression).xreplace({nu: sp.Float(repr(viscosity), DIGITS)}))


def _with_floats(part: sp.Basic) -> sp.Basic:
    if isinstance(part, sp.Expr) and part.is_number:
        return sp.Float(part.evalf(DIGITS), DIGITS)
    if part.is_Pow and part.exp.is_Rational and part.exp.q <= 2:
        return _with_floats(part.base) ** part.exp
    return part.func(*map(_with_floats, part.args)) if part.args else part


def values_of(
    expressions: Sequence[sp.Expr],
    viscosity: float,
    symbols: Sequence[sp.Symbol],
    arguments: Sequence[NDArray[np.float64] | float],
) -> NDArray[np.float64]:
    """A row for each expression. The first argument is an array."""
    rows = _compiled(tuple(expressions), viscosity, tuple(symbols))(*arguments)
    return np.array([np.broadcast_to(row, np.shape(arguments[0])) for row in rows], dtype=float)


@lru_cache(maxsize=256)
def _compiled(
    expressions: tuple[sp.Expr, ...], viscosity: float, symbols: tuple[sp.Symbol, ...]
) -> Callable[..., list]:
    entries = [evaluable(each, viscosity) for each in expressions]
    shares = not any(entry.has(sp.Piecewise) for entry in entries)
    return sp.lambdify(symbols, entries, ["scipy", "numpy"], cse=shares, docstring_limit=0)
