"""Symbols and vector calculus. Row i of a gradient is the gradient of component i."""

from collections.abc import Iterable
from functools import lru_cache
from typing import TypeAlias

import sympy as sp

Vector: TypeAlias = tuple[sp.Expr, ...]

x, y, z, t = sp.symbols("x y z t", real=True)
nu = sp.Symbol("nu", positive=True)
COORDINATES = (x, y, z)


def vector(components: Iterable[object]) -> Vector:
    return tuple(sp.sympify(component, strict=True) for component in components)


@lru_cache(maxsize=4096)
def derivative(expression: sp.Expr, axis: sp.Symbol) -> sp.Expr:
    """As sympy.diff, which spends most of its time asking whether each partial result is zero."""
    if not expression.has(axis):
        return sp.S.Zero
    terms = expression.args
    if expression.is_Add:
        return sp.Add(*(derivative(term, axis) for term in terms))
    if expression.is_Mul:
        varying = (i for i, term in enumerate(terms) if term.has(axis))
        return sp.Add(
            *(sp.Mul(*terms[:i], derivative(terms[i], axis), *terms[i + 1 :]) for i in varying)
        )
    return sp.diff(expression, axis)


def gradient(scalar: sp.Expr, dim: int) -> sp.Matrix:
    return sp.Matrix([derivative(scalar, axis) for axis in COORDINATES[:dim]])


def jacobian(field: Vector) -> sp.Matrix:
    return sp.Matrix([gradient(part, len(field)).T for part in vector(field)])


def divergence(field: Vector) -> sp.Expr:
    return sp.Add(
        *(derivative(part, axis) for part, axis in zip(vector(field), COORDINATES, strict=False))
    )


def tensor_divergence(tensor: sp.Matrix) -> sp.Matrix:
    return sp.Matrix([divergence(tuple(row)) for row in tensor.tolist()])


def from_stream_function(psi: sp.Expr) -> Vector:
    """The velocity (psi_y, -psi_x)."""
    return derivative(psi, y), -derivative(psi, x)


def curl(potential: Vector) -> Vector:
    slopes = jacobian(potential)
    return tuple(slopes[j, i] - slopes[i, j] for i, j in ((1, 2), (2, 0), (0, 1)))
