"""One view of trial functions, test functions, discrete states and exact solutions."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import ngsolve as ng

CF: TypeAlias = ng.CoefficientFunction


@dataclass(frozen=True, eq=False)
class Field:
    value: CF
    # Row i is the gradient of component i. NGSolve's lower-case grad is transposed on H(div).
    grad: CF
    # A hybrid method's unknown on the facets.
    facet: CF | None = None
    # Exact fields have the same value on both sides of a facet.
    smooth: bool = False

    @classmethod
    def of(cls, functions: list[CF]) -> "Field":
        """From the cell function, which a facet function may follow."""
        cell, *facet = functions
        return cls(cell, ng.Grad(cell), *facet)

    @property
    def div(self) -> CF:
        native = getattr(self.value, "derivname", "") == "div"
        return ng.div(self.value) if native else ng.Trace(self.grad)

    @property
    def other(self) -> "Field":
        """The field in the cell across a facet."""
        if self.smooth:
            return self
        across = self.value.Other()
        unknown = isinstance(self.value, ng.comp.ProxyFunction)
        return replace(self, value=across, grad=ng.Grad(across) if unknown else self.grad.Other())


@dataclass(frozen=True, eq=False)
class State:
    u: Field
    p: Field


@dataclass(frozen=True, eq=False)
class Wind:
    """The transporting state of a convection form, and the state it is linearised about.

    A form must be linear in `u` and `p`. It takes signs and directions, as in |w.n| or |w|, from
    `about`. Its exact Jacobian is then the sum of two calls, with no differentiation.
    """

    u: Field
    p: Field
    about: State

    @classmethod
    def of(cls, state: State, about: State | None = None) -> "Wind":
        return cls(state.u, state.p, about or state)
