"""Thin layers, rewritten so that no intermediate value leaves the range of a float.

Each part of a formula is held as m exp(a) with a moderate m. Products add their exponents before
anything is evaluated, and a sum sets its largest exponent apart.
"""

from functools import lru_cache, reduce
from typing import TypeAlias

import sympy as sp

from manufactured.calculus import COORDINATES

GROWING = (sp.exp, sp.sinh, sp.cosh)
# Formulas whose exponents have only smaller numbers in them are left as they are.
_STEEP = 30

# Copies that printers know by name, and that SymPy never takes apart or simplifies.
WHOLE = {each: type(each.__name__, (sp.Function,), {"nargs": 1}) for each in (sp.exp, sp.Abs)}
USUAL = {copy: usual for usual, copy in WHOLE.items()}
_exp, _abs = WHOLE[sp.exp], WHOLE[sp.Abs]

Scaled: TypeAlias = tuple[sp.Expr, sp.Expr]


def without_overflow(expression: sp.Expr) -> sp.Expr:
    """The expression itself, if it is not steep. Its numbers are exact, and it has no nu."""
    return _plain(expression) if _is_steep(expression) else expression


def has_thin_layer(expression: sp.Expr) -> bool:
    """Away from one, its terms cancel to any number of digits."""
    arguments = (call.args[0] for call in expression.atoms(*GROWING, sp.tanh))
    return any(each.has(*COORDINATES) and _largest_number(each) > _STEEP for each in arguments)


@lru_cache(maxsize=2**14)
def _is_steep(part: sp.Basic) -> bool:
    if isinstance(part, GROWING) and _largest_number(part.args[0]) > _STEEP:
        return True
    return any(map(_is_steep, part.args))


def _largest_number(part: sp.Basic) -> float:
    if isinstance(part, sp.Expr) and part.is_number:
        return float(abs(part.evalf()))
    if part.is_Pow and part.exp.is_positive and part.exp.is_number:
        return float(min(_largest_number(part.base), 1e4) ** part.exp)
    sizes = [size for each in part.args if (size := _largest_number(each))] or [0.0]
    return reduce(lambda a, b: a * b, sizes) if part.is_Mul else max(sizes)


def _plain(part: sp.Basic) -> sp.Basic:
    if not _is_steep(part):
        return part
    if part.is_Add or not isinstance(part, sp.Expr):
        return part.func(*map(_plain, part.args))
    size, exponent = _scaled(part)
    return size * _exponential(exponent)


def _exponential(exponent: sp.Expr) -> sp.Expr:
    return sp.S.One if exponent == 0 else _exp(exponent)


@lru_cache(maxsize=2**14)
def _scaled(part: sp.Expr) -> Scaled:
    if not _is_steep(part):
        return part, sp.S.Zero
    if part.is_number:
        value = part.evalf(30)
        # A whole exponent cancels exactly against those of the formula.
        exponent = sp.Integer(round(sp.log(abs(value)))) if value else sp.S.Zero
        return (value * sp.exp(-exponent)).evalf(30), exponent
    if part.is_Mul:
        sizes, exponents = zip(*map(_scaled, part.args), strict=True)
        return sp.Mul(*sizes), sp.Add(*exponents)
    if part.is_Add:
        terms = list(map(_scaled, part.args))
        top = _largest([exponent for _, exponent in terms])
        return sp.Add(*(size * _exponential(exponent - top) for size, exponent in terms)), top
    if part.is_Pow and part.exp.is_number:
        size, exponent = _scaled(part.base)
        return size**part.exp, part.exp * exponent
    if isinstance(part, sp.log):
        size, exponent = _scaled(part.args[0])
        return sp.log(size) + exponent, sp.S.Zero
    arguments = list(map(_plain, part.args))
    if isinstance(part, sp.exp):
        return sp.S.One, arguments[0]
    if isinstance(part, sp.sinh | sp.cosh):
        (a,), sign = arguments, -1 if isinstance(part, sp.sinh) else 1
        return (_exp(a - _abs(a)) + sign * _exp(-a - _abs(a))) / 2, _abs(a)
    return part.func(*arguments), sp.S.Zero


def _largest(exponents: list[sp.Expr]) -> sp.Expr:
    def larger(a: sp.Expr, b: sp.Expr) -> sp.Expr:
        return sp.Max(a, b) if a.is_number and b.is_number else (a + b + _abs(a - b)) / 2

    by_shape: dict[sp.Expr, sp.Expr] = {}
    for exponent in exponents:
        constant, shape = exponent.as_coeff_Add()
        by_shape[shape] = max(constant, by_shape.get(shape, constant))
    return reduce(larger, (shape + constant for shape, constant in by_shape.items()))
