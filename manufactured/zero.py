"""Deciding whether an expression is identically zero."""

import random
from collections.abc import Iterator, Mapping

import sympy as sp

from manufactured.calculus import COORDINATES, x, y
from manufactured.overflow import GROWING, has_thin_layer

_DIGITS = 50
_SAMPLES = 12
_NEGLIGIBLE = 1e-30


def provably_zero(expression: sp.Expr) -> bool:
    """True only if algebra reduces the expression to 0. False does not prove the opposite."""
    expression = sp.piecewise_fold(sp.sympify(expression, strict=True))
    if isinstance(expression, sp.Piecewise):
        return all(provably_zero(piece.expr) for piece in expression.args)
    if expression.has(sp.atan2):
        expression = _polar(expression)
    # Trigonometric identities become polynomial ones between exponentials.
    expanded = sp.expand(expression.rewrite((sp.sin, sp.cos), sp.exp))
    return expanded == 0 or sp.expand(sp.numer(sp.together(expanded))) == 0


def _polar(expression: sp.Expr) -> sp.Expr:
    """In polar coordinates, with angles and constants as free symbols, which only generalises."""
    radius, turn = sp.Dummy(positive=True), sp.Dummy()
    opaque = expression.atoms(sp.atan2) | {
        call for call in expression.atoms(sp.Function) if not call.has(x, y)
    }
    plain = {call: sp.Dummy(real=True) for call in opaque} | {x**2 + y**2: radius**2}
    # turn stands for e^(i theta).
    cartesian = {x: radius * (turn + 1 / turn) / 2, y: radius * (turn - 1 / turn) / (2 * sp.I)}
    expression = expression.xreplace(plain)
    waves = {call: sp.Dummy() for call in expression.atoms(sp.sin, sp.cos)}
    return expression.xreplace(waves).xreplace(cartesian)


def zero_at_samples(
    expression: sp.Expr, ranges: Mapping[sp.Symbol, tuple[float, float]] | None = None
) -> bool:
    """True if the expression is zero to 30 digits at fixed pseudo-random points.

    Unlike a proof this takes bounded time, so it suits formulas from users.
    """
    generator = random.Random(0)
    symbols = sorted(expression.free_symbols, key=str)
    points = [
        {s: sp.Float(generator.uniform(*(ranges or {}).get(s, (0.1, 1))), _DIGITS) for s in symbols}
        for _ in range(_SAMPLES)
    ]
    for point in [*points, *_inside_layers(expression, points[0])]:
        terms = [term.xreplace(point).evalf(_DIGITS) for term in sp.Add.make_args(expression)]
        if not all(term.is_finite for term in terms):
            return False
        total = abs(sum(terms))
        if total > _NEGLIGIBLE * max(1, *(abs(term) for term in terms)):
            return False
        if total > _NEGLIGIBLE * max(map(abs, terms)) and _is_only_small(expression, point, total):
            return False
    return True


def _inside_layers(expression: sp.Expr, start: dict[sp.Symbol, sp.Float]) -> Iterator[dict]:
    """Everywhere else, the derivative of a steep tanh is zero to any number of digits."""
    for call in filter(has_thin_layer, expression.atoms(*GROWING, sp.tanh)):
        for axis in sorted(call.args[0].free_symbols & set(COORDINATES), key=str):
            slope = call.args[0].diff(axis)
            if not slope.has(axis) and (rate := slope.xreplace(start).evalf(_DIGITS)):
                away = call.args[0].xreplace(start).evalf(_DIGITS) - 1
                yield start | {axis: start[axis] - away / rate}


def _is_only_small(
    expression: sp.Expr, point: Mapping[sp.Symbol, sp.Float], size: sp.Float
) -> bool:
    """As a thin layer is, far from its wall. What cancellation leaves changes with the digits."""
    finer = {symbol: sp.Float(value, 2 * _DIGITS) for symbol, value in point.items()}
    return bool(abs(abs(expression.xreplace(finer).evalf(2 * _DIGITS)) - size) < 1e-10 * size)
