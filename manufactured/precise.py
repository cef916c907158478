"""Formulas evaluated with many digits and with no limit on their exponents."""

import math
from collections.abc import Sequence
from typing import Any

import mpmath
import sympy as sp

from manufactured.calculus import COORDINATES, t
from manufactured.evaluable import with_viscosity

DIGITS = 120
_NEAR = mpmath.mpf(10) ** -20


class Precise:
    """It is called with the coordinates and the time."""

    def __init__(self, expression: sp.Expr | Sequence[sp.Expr], viscosity: float, dim: int) -> None:
        parts = list(expression) if isinstance(expression, Sequence) else [expression]
        exact = [with_viscosity(part, viscosity) for part in parts]
        shares = not any(part.has(sp.Piecewise) for part in exact)
        symbols, self._count = (*COORDINATES[:dim], t), len(parts)
        self._function = sp.lambdify(symbols, exact, "mpmath", cse=shares, docstring_limit=0)

    def values(self, place: Sequence[Any]) -> list[Any]:
        """NaN where one is not real and finite."""
        try:
            with mpmath.workdps(DIGITS):
                found = [mpmath.mpmathify(v) for v in self._function(*map(mpmath.mpf, place))]
        except (ArithmeticError, ValueError, TypeError, MemoryError):
            return [mpmath.nan] * self._count
        return [
            v if isinstance(v, mpmath.mpf) and mpmath.isfinite(v) else mpmath.nan for v in found
        ]

    def or_its_limit(self, place: Sequence[float]) -> float:
        """Of the first expression. A singularity is removable if all ways to it agree."""
        if math.isfinite(value := float(self.values(place)[0])):
            return value
        with mpmath.workdps(DIGITS):
            ways = [(3, 1, 2), (-1, 2, -3), (-20, -30, 10)]
            near = [[c + _NEAR * d for c, d in zip(place[:-1], way, strict=False)] for way in ways]
        limits = [float(self.values((*point, place[-1]))[0]) for point in near]
        agree = all(abs(limit - limits[0]) <= 1e-9 * (1 + abs(limits[0])) for limit in limits)
        return limits[0] if agree else math.nan
