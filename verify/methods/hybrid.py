"""The forms of the methods that have a velocity on the facets.

Equation numbers are those of Labeur and Wells (2012). Their facet momentum equation (3.25) is
negated, which makes the Stokes operator symmetric. With no pressure on the facets these are also
the forms (2.36) and (2.37) of Lederer (2021).
"""

from abc import abstractmethod
from dataclasses import dataclass

import ngsolve as ng

from verify.methods.base import Method
from verify.methods.fields import CF, Field, State, Wind
from verify.methods.setting import Form, Setting
from verify.methods.terms import (
    absolute,
    gap,
    inner,
    is_inflow,
    natural_load,
    negative_part,
    stress_power,
    tangential,
    tau,
    trace,
    upwind,
)
from verify.problems.problem import Problem

# On a cell's boundary this is the cell's height over the facet. With it alpha = 6 k^2 is coercive
# on every triangle; with the diameter it is not on stretched ones.
h_K = ng.specialcf.mesh_size


def with_normal_of_cell(s: Setting, cell: CF, on_facet: CF) -> CF:
    """A tangential facet velocity, completed by the normal component of an H(div) one."""
    return tangential(s, on_facet) + (cell * s.n) * s.n


@dataclass(frozen=True, kw_only=True)
class HybridMethod(Method):
    stress: str = "symmetric"

    @property
    @abstractmethod
    def penalty(self) -> float:
        """The alpha of (3.14)."""

    @property
    def conservative_share(self) -> float:
        """The chi of (3.24)."""
        return 0.5

    @property
    def facets_are_discontinuous(self) -> bool:
        return True

    def pressure_weight(self, s: Setting) -> CF:
        """The factor of the pressure's gap in (3.8)."""
        return ng.CF(0.0)

    def sufficient_penalty(self, dim: int) -> float:
        """With heights for h, the trace constant is the same on every simplex."""
        return float((dim + 1) * self.order * (self.order + dim - 1))

    def mass_flux(self, s: Setting, w: State | Wind) -> CF:
        """The normal component of (3.8)."""
        return w.u.value * s.n + self.pressure_weight(s) * gap(w.p)

    def viscous(self, s: Setting, u: Field, v: Field) -> Form:
        """The terms in nu of (3.24) and (3.25), with the flux (3.14)."""
        consistency = (tau(u, self.stress) * s.n) * gap(v)
        symmetry = (tau(v, self.stress) * s.n) * gap(u)
        penalty = 2 * self.penalty / h_K * gap(u) * gap(v)
        inside = s.cells(s.nu * inner(tau(u, self.stress), v.grad))
        return inside + s.cell_boundaries(s.nu * penalty, -s.nu * consistency, -s.nu * symmetry)

    def continuity(self, s: Setting, u: Field, q: Field) -> Form:
        """(3.22) and (3.23), integrated by parts."""
        return super().continuity(s, u, q) + s.cell_boundaries((gap(u) * s.n) * trace(q))

    def convection_form(self, s: Setting, w: Wind, u: Field, v: Field) -> Form:
        """The advective terms of (3.24) and (3.25)."""
        chi, flux = self.conservative_share, self.mass_flux(s, w)
        inflow = is_inflow(self.mass_flux(s, w.about))  # the paper's lambda
        conservative, advective = -(v.grad * w.u.value) * u.value, (u.grad * w.u.value) * v.value
        transported = chi * u.value - inflow * gap(u)
        facets = flux * (transported * gap(v) - (1 - chi) * gap(u) * trace(v))
        open_side = (chi - is_inflow(trace(w.about.u) * s.n)) * (trace(w.u) * s.n)
        return (
            s.cells(chi * conservative + (1 - chi) * advective)
            + s.cell_boundaries(facets)
            + s.sides(open_side * (trace(u) * trace(v)), "traction")
        )

    def explicit_convection_form(self, s: Setting, w: Wind, u: Field, v: Field) -> Form:
        """Upwinds from cell to cell. A facet velocity is the upwind value only if the solve that
        gave it had convection in it: Lederer (2021), Remark 16.
        """
        inflow = -is_inflow(w.about.u.value * s.n) * (w.u.value * s.n)
        return (
            s.cells((u.grad * w.u.value) * v.value)
            + s.facets(upwind(s, w, u, v, zeta=0.5))
            + s.sides(inflow * (gap(u) * v.value), "velocity")
            + s.sides(inflow * (u.value * trace(v)), "traction")
        )

    def load(self, s: Setting, v: Field, q: Field) -> Form:
        """By (2.5), the datum h has the advective flux too where flow enters an open side."""
        form = s.cells(s.force * v.value) + natural_load(s, trace(v))
        if not s.problem.has_exact_solution:
            return form
        entering = negative_part(s.boundary_flux) * (s.data.u.value * trace(v))
        return form + s.for_convection().sides(entering, "traction")

    def dissipation(self, s: Setting, w: Wind, u: Field, p: Field) -> Form:
        """(4.14)."""
        upwinding = absolute(self.mass_flux(s, w)) / 2 * (gap(u) * gap(u))
        viscous = 2 * s.nu * gap(u) * (self.penalty / h_K * gap(u) - tau(u, self.stress) * s.n)
        pressure = self.pressure_weight(s) * gap(p) * gap(p)
        open_side = absolute(trace(w.u) * s.n) / 2 * (trace(u) * trace(u))
        return (
            s.cells(s.nu * stress_power(u, self.stress))
            + s.cell_boundaries(upwinding + viscous + pressure)
            + s.sides(open_side, "traction")
        )

    def refusal(self, problem: Problem) -> str | None:
        if self.facets_are_discontinuous and not problem.viscosity and problem.sides("slip"):
            return "with no viscosity, nothing fixes a discontinuous facet velocity on a slip wall"
        return super().refusal(problem)
