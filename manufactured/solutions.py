"""Fields given by formulas in x, y, z, t and nu."""

from dataclasses import dataclass

import sympy as sp

from manufactured.calculus import Vector, t, vector
from manufactured.errors import InputError


@dataclass(frozen=True)
class Flow:
    """A velocity and its kinematic pressure."""

    velocity: Vector
    pressure: sp.Expr = sp.S.Zero

    def __post_init__(self) -> None:
        if len(self.velocity) not in (2, 3):
            raise InputError(f"a velocity has 2 or 3 components, not {len(self.velocity)}")
        object.__setattr__(self, "velocity", vector(self.velocity))
        object.__setattr__(self, "pressure", sp.sympify(self.pressure, strict=True))

    @property
    def dim(self) -> int:
        return len(self.velocity)

    @property
    def parts(self) -> Vector:
        return (*self.velocity, self.pressure)

    @property
    def unsteady(self) -> bool:
        return any(part.has(t) for part in self.parts)

    def initial_data(self) -> Vector:
        return tuple(part.subs(t, 0) for part in self.velocity)

    def __str__(self) -> str:
        return f"u = {self.velocity}, p = {self.pressure}"


@dataclass(frozen=True)
class Scalar:
    """The unknown of a convection-diffusion problem."""

    value: sp.Expr
    dim: int

    @property
    def parts(self) -> Vector:
        return (self.value,)

    @property
    def unsteady(self) -> bool:
        return bool(self.value.has(t))

    def initial_data(self) -> Vector:
        return (self.value.subs(t, 0),)

    def __str__(self) -> str:
        return f"c = {self.value}"
