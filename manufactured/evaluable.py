"""Formulas made fit for floating-point numbers."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from manufactured.calculus import nu
from manufactured.overflow import WHOLE, without_overflow

DIGITS = 17
_TINY = sp.Float("1e-300")


def evaluable(expression: sp.Expr, viscosity: float) -> sp.Expr:
    """With nu's value in it. No integer is left that could divide, and no layer that overflows."""
    return _with_floats(without_overflow(with_viscosity(expression, viscosity)))


def with_viscosity(expression: sp.Expr, viscosity: float) -> sp.Expr:
    """Exactly. With a float, SymPy would take exp(1000 y - 1000) apart."""
    return sp.sympify(expression).xreplace({nu: sp.Rational(repr(float(viscosity)))})


def _with_floats(part: sp.Basic) -> sp.Basic:
    if isinstance(part, sp.Expr) and part.is_number:
        return sp.Float(part.evalf(DIGITS), DIGITS)
    if part.is_Pow and part.exp.is_Rational and part.exp.q <= 2:
        return _with_floats(part.base) ** part.exp
    arguments = list(map(_with_floats, part.args))
    if isinstance(part, sp.sign):  # Not every language has it.
        return arguments[0] / (WHOLE[sp.Abs](arguments[0]) + _TINY)
    kind = WHOLE.get(part.func, part.func)
    return kind(*arguments) if arguments else part


def values_of(
    expressions: Sequence[sp.Expr],
    viscosity: float,
    symbols: Sequence[sp.Symbol],
    arguments: Sequence[NDArray[np.float64] | float],
) -> NDArray[np.float64]:
    """A row for each expression. The first argument is an array."""
    with np.errstate(all="ignore"):
        rows = _compiled(tuple(expressions), viscosity, tuple(symbols))(*arguments)
    return np.array([np.broadcast_to(row, np.shape(arguments[0])) for row in rows], dtype=float)


@lru_cache(maxsize=256)
def _compiled(
    expressions: tuple[sp.Expr, ...], viscosity: float, symbols: tuple[sp.Symbol, ...]
) -> Callable[..., list]:
    entries = [evaluable(each, viscosity) for each in expressions]
    shares = not any(entry.has(sp.Piecewise) for entry in entries)
    return sp.lambdify(symbols, entries, ["scipy", "numpy"], cse=shares, docstring_limit=0)
