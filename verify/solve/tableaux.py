"""Runge-Kutta schemes as exact data. Their traits are computed from the coefficients."""

from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np
import sympy as sp
from sympy import Rational as Q

from verify.problems.triangulation import Floats

Z = sp.Symbol("z")


@dataclass(frozen=True)
class Tableau:
    name: str
    a: tuple[tuple[sp.Expr, ...], ...]
    b: tuple[sp.Expr, ...]
    # For ordinary differential equations.
    order: int

    @cached_property
    def numbers(self) -> tuple[Floats, Floats, Floats]:
        """A, b and c."""
        a = np.array(self.a, dtype=float)
        return a, np.array(self.b, dtype=float), a.sum(axis=1)

    @property
    def stiffly_accurate(self) -> bool:
        """Whether the last stage is the new level, which then meets the constraint."""
        return self.a[-1] == self.b

    @property
    def stage_order(self) -> int:
        a, _, c = self.numbers
        return next(k - 1 for k in count(1) if not np.allclose(a @ c ** (k - 1), c**k / k))

    def stability_function(self) -> sp.Expr:
        """R(Z), the factor by which a step multiplies the solution of u' = lambda u."""
        a, size = sp.Matrix(self.a), len(self.b)
        numerator = sp.eye(size) - Z * a + Z * sp.ones(size, 1) * sp.Matrix([self.b])
        return sp.expand(numerator.det("berkowitz")) / sp.expand(
            (sp.eye(size) - Z * a).det("berkowitz")
        )


def _stiffly_accurate(name: str, order: int, *rows: tuple[sp.Expr, ...]) -> Tableau:
    return Tableau(name, rows, rows[-1], order)


_R6 = sp.sqrt(6)

RADAU_IIA_2 = _stiffly_accurate("radau2", 3, (Q(5, 12), Q(-1, 12)), (Q(3, 4), Q(1, 4)))
RADAU_IIA_3 = _stiffly_accurate(
    "radau3",
    5,
    ((88 - 7 * _R6) / 360, (296 - 169 * _R6) / 1800, (-2 + 3 * _R6) / 225),
    ((296 + 169 * _R6) / 1800, (88 + 7 * _R6) / 360, (-2 - 3 * _R6) / 225),
    ((16 - _R6) / 36, (16 + _R6) / 36, Q(1, 9)),
)
RADAU_IA_2 = Tableau("radau-ia2", ((Q(1, 4), Q(-1, 4)), (Q(1, 4), Q(5, 12))), (Q(1, 4), Q(3, 4)), 3)
RADAU_IA_3 = Tableau(
    "radau-ia3",
    (
        (Q(1, 9), (-1 - _R6) / 18, (-1 + _R6) / 18),
        (Q(1, 9), (88 + 7 * _R6) / 360, (88 - 43 * _R6) / 360),
        (Q(1, 9), (88 + 43 * _R6) / 360, (88 - 7 * _R6) / 360),
    ),
    (Q(1, 9), (16 + _R6) / 36, (16 - _R6) / 36),
    5,
)
LOBATTO_IIIC_2 = _stiffly_accurate("lobatto2", 2, (Q(1, 2), Q(-1, 2)), (Q(1, 2), Q(1, 2)))
LOBATTO_IIIC_3 = _stiffly_accurate(
    "lobatto3",
    4,
    (Q(1, 6), Q(-1, 3), Q(1, 6)),
    (Q(1, 6), Q(5, 12), Q(-1, 12)),
    (Q(1, 6), Q(2, 3), Q(1, 6)),
)


def sdirk2(sign: int) -> Tableau:
    """Montlaur (2009), Table 3.4. Only the plus sign is stable for a constrained system."""
    diagonal = (3 + sign * sp.sqrt(3)) / 6
    name = "sdirk2" if sign > 0 else "sdirk2 with (3 - sqrt 3)/6"
    return Tableau(name, ((diagonal, 0), (1 - 2 * diagonal, diagonal)), (Q(1, 2), Q(1, 2)), 3)


def _sdirk3() -> Tableau:
    """The A-stable one of order 4, due to Crouzeix."""
    g = Q(1, 2) + sp.cos(sp.pi / 18) / sp.sqrt(3)
    outer = 1 / (6 * (2 * g - 1) ** 2)
    rows = ((g, 0, 0), (Q(1, 2) - g, g, 0), (2 * g, 1 - 4 * g, g))
    return Tableau("sdirk3", rows, (outer, 1 - 2 * outer, outer), 4)


SDIRK_2, SDIRK_3 = sdirk2(+1), _sdirk3()
HEUN = Tableau("heun", ((0, 0), (1, 0)), (Q(1, 2), Q(1, 2)), 2)
RK4 = Tableau(
    "rk4",
    ((0, 0, 0, 0), (Q(1, 2), 0, 0, 0), (0, Q(1, 2), 0, 0), (0, 0, 1, 0)),
    (Q(1, 6), Q(1, 3), Q(1, 3), Q(1, 6)),
    4,
)
