"""Unstable pairs, with their constraint relaxed: Lederer (2021), section 2.5.4."""

from dataclasses import dataclass, replace

import ngsolve as ng

from manufactured.errors import InputError, require_one_of
from verify.methods.base import Spaces
from verify.methods.fields import CF, Field, Wind
from verify.methods.galerkin import GalerkinPair, lagrange_pressure, lagrange_velocity
from verify.methods.promises import Promises
from verify.methods.setting import Form, Setting
from verify.methods.terms import jump, stress_divergence
from verify.problems.problem import Problem

# By order. The first is what MINI's bubbles give in 2D. The second keeps A coercive on every
# simplex, where H^2 |div tau|^2 <= (d + 1)(d + 2) |tau|^2 for a linear tau.
_DEFAULT_ALPHA = {1: 1 / 20, 2: 1 / 50}


@dataclass(frozen=True, kw_only=True)
class Stabilised(GalerkinPair):
    """P1/P1, P1/P0 and P2/P2, stabilised by the residual or by the pressure's jumps.

    The notes' residual is that of steady Stokes flow. Any other would put convection or a time
    derivative into the constraint, so there the jumps of the pressure's gradient stand in for it
    (Burman and Hansbo, 2006). They vanish for every smooth solution.
    """

    name = "stabilised"
    cell_shapes = ("simplex",)
    order_range = (1, 2)
    locks_on_coarsest_mesh = True
    order: int = 1
    # None stands for the velocity's order. At order 1 it may be 0.
    pressure_order: int | None = None
    # The residual's weight is alpha H^2 / nu, with H from Triangulation.widths.
    alpha: float | None = None
    # The jumps of p weigh beta h / nu, and those of its gradient beta h^3 / (nu order^4).
    beta: float = 0.05
    # "residual" or "jumps". None stands for the residual wherever it is consistent.
    terms: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_not_negative("alpha", "beta")
        if self.terms is not None:
            require_one_of("terms", self.terms, ("residual", "jumps"))
        if (self.order, self.pressure_degree) not in ((1, 1), (1, 0), (2, 2)):
            raise InputError("the stabilised pairs are P1/P1, P1/P0 and P2/P2")

    @property
    def pressure_degree(self) -> int:
        return self.order if self.pressure_order is None else self.pressure_order

    @property
    def promises(self) -> Promises:
        return self.conforming_promises((self.order, self.pressure_degree))

    def pair(self, s: Setting) -> tuple[ng.FESpace, ng.FESpace]:
        degree = self.pressure_degree
        pressure = lagrange_pressure(s, degree) if degree else ng.L2(s.mesh, order=0)
        return lagrange_velocity(s, self.order), pressure

    def spaces(self, s: Setting) -> Spaces:
        return replace(super().spaces(s), couples_cells=not self._uses_residual(s.problem))

    def viscous(self, s: Setting, u: Field, v: Field) -> Form:
        friction = self._weighted(s, -self._friction(s, u) * self._friction(s, v))
        return super().viscous(s, u, v) + friction

    def continuity(self, s: Setting, u: Field, q: Field) -> Form:
        return super().continuity(s, u, q) + self._weighted(s, -self._friction(s, u) * q.grad)

    def stabilisation(self, s: Setting, p: Field, q: Field) -> Form:
        if self._uses_residual(s.problem):
            return self._weighted(s, p.grad * q.grad)
        # Where viscosity is too weak to set the scale, a unit velocity does.
        weight = self.beta * s.h / (s.nu + s.h * (s.problem.equations.kind != "stokes"))
        if self.pressure_degree == 0:
            return s.facets(weight * jump(p) * jump(q))
        kinks = (p.grad - p.other.grad) * (q.grad - q.other.grad)
        return s.facets(weight * s.h * s.h / self.order**4 * kinks)

    def load(self, s: Setting, v: Field, q: Field) -> Form:
        # NGSolve evaluates the force anew for each second derivative, unless it is cached.
        residual = q.grad if self.order == 1 else self._friction(s, v) + q.grad
        tested = self._weighted(s, -ng.CacheCF(s.force) * residual)
        return super().load(s, v, q) + tested

    def dissipation(self, s: Setting, w: Wind, u: Field, p: Field) -> Form:
        return super().dissipation(s, w, u, p) + self.stabilisation(s, p, p)

    def refusal(self, problem: Problem) -> str | None:
        if self.terms == "residual" and self.pressure_degree and not _is_steady_stokes(problem):
            return "its residual is that of steady Stokes flow; use terms=jumps"
        return super().refusal(problem)

    def _uses_residual(self, problem: Problem) -> bool:
        """With P1/P0 the residual's terms are zero, and the notes' own jumps are all there is."""
        return self.pressure_degree > 0 and self.terms != "jumps" and _is_steady_stokes(problem)

    def _friction(self, s: Setting, u: Field) -> CF:
        return -s.nu * stress_divergence(u, self.stress)

    def _weighted(self, s: Setting, integrand: CF) -> Form:
        if not self._uses_residual(s.problem):
            return []
        alpha = _DEFAULT_ALPHA[self.order] if self.alpha is None else self.alpha
        weight = s.grid.cell_function(alpha * s.grid.triangulation.widths() ** 2 / s.nu)
        return s.cells(weight * integrand)


def _is_steady_stokes(problem: Problem) -> bool:
    """A problem with a given force may be a transient, though its data are steady."""
    steady = problem.has_exact_solution and not problem.fields.unsteady
    return problem.equations.kind == "stokes" and steady
