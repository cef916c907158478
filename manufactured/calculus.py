"""Symbols and vector calculus. Row i of a gradient is the gradient of component i."""

from collections.abc import Iterable
from typing import TypeAlias

import sympy as sp

Vector: TypeAlias = tuple[sp.Expr, ...]

x, y, z, t = sp.symbols("x y z t", real=True)
nu = sp.Symbol("nu", positive=True)
COORDINATES = (x, y, z)


def vector(components: Iterable[object]) -> Vector:
    return tuple(sp.sympify(component, strict=True) for component in components)


def gradient(scalar: sp.Expr, dim: int) -> sp.Matrix:
    return sp.Matrix([sp.diff(scalar, axis) for axis in COORDINATES[:dim]])


def jacobian(field: Vector) -> sp.Matrix:
    return sp.Matrix(field).jacobian(COORDINATES[: len(field)])


def divergence(field: Vector) -> sp.Expr:
    return sp.Add(*(sp.diff(part, axis) for part, axis in zip(field, COORDINATES, strict=False)))


def tensor_divergence(tensor: sp.Matrix) -> sp.Matrix:
    return sp.Matrix([divergence(tuple(row)) for row in tensor.tolist()])


def from_stream_function(psi: sp.Expr) -> Vector:
    """The velocity (psi_y, -psi_x)."""
    return sp.diff(psi, y), -sp.diff(psi, x)


def curl(potential: Vector) -> Vector:
    derivative = jacobian(potential)
    return tuple(derivative[j, i] - derivative[i, j] for i, j in ((1, 2), (2, 0), (0, 1)))
