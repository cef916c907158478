"""The hybrid method of Labeur and Wells (2012), whose equation numbers these are.

The facet momentum equation (3.25) is negated, which makes the Stokes operator symmetric.
"""

from dataclasses import dataclass, replace
from typing import Self

import ngsolve as ng
import numpy as np

from manufactured.errors import InputError, require_one_of
from verify.methods.base import Method, Orders, Promises, Spaces
from verify.methods.fields import CF, Field, State, Wind
from verify.methods.galerkin import fixed_components, lagrange_pressure, lagrange_velocity
from verify.methods.setting import Form, Setting
from verify.methods.terms import (
    absolute,
    gap,
    inner,
    is_inflow,
    natural_load,
    negative_part,
    stress_power,
    tau,
    trace,
)
from verify.problems.problem import Problem
from verify.problems.triangulation import Triangulation

_CONTINUITY = ("continuous", "discontinuous")
# On a cell's boundary this is the cell's height over the facet. With it alpha = 6 k^2 is coercive
# on every triangle; with the diameter it is not on stretched ones.
h_K = ng.specialcf.mesh_size


@dataclass(frozen=True, kw_only=True)
class LabeurWells(Method):
    """Discontinuous cell unknowns, coupled through unknowns on the facets and condensed out."""

    name = "labeur-wells"
    stress: str = "symmetric"
    # None stands for the velocity's order.
    pressure_order: int | None = None
    # None stands for 6 order^2, and for 8 order^2 with a continuous pressure (section 7.1).
    alpha: float | None = None
    # None stands for 1e-4 at equal order, and for 0 with a lower pressure order.
    beta: float | None = None
    # 0 is the advective form, 1 the conservative one, and 1/2 the skew-symmetric one.
    chi: float = 0.5
    facets: str = "continuous"
    # "continuous" is the predecessor of Labeur and Wells (2007).
    pressure: str = "discontinuous"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_one_of("facets", self.facets, _CONTINUITY)
        require_one_of("pressure", self.pressure, _CONTINUITY)
        self._require_not_negative("alpha", "beta")
        if not 0 <= self.chi <= 1:
            raise InputError(f"chi must be from 0 to 1, not {self.chi}")
        if self.pressure_degree not in (self.order, self.order - 1):
            raise InputError(f"pressure_order must be {self.order} or {self.order - 1}")
        if self.pressure_degree == 0 and "continuous" in (self.facets, self.pressure):
            raise InputError("pressure_order=0 needs discontinuous facets and pressure")

    @property
    def pressure_degree(self) -> int:
        return self.order if self.pressure_order is None else self.pressure_order

    @property
    def penalty(self) -> float:
        if self.alpha is not None:
            return self.alpha
        return (8 if self.pressure == "continuous" else 6) * self.order**2

    @property
    def pressure_penalty(self) -> float:
        if self.beta is not None:
            return self.beta
        return 1e-4 if self.pressure_degree == self.order else 0.0

    @property
    def promises(self) -> Promises:
        equal_order, cellwise = self.pressure_degree == self.order, self.pressure != "continuous"
        return Promises(
            orders=Orders.optimal(self.order),
            exact_degrees=(self.order, self.pressure_degree),
            inf_sup_stable=not equal_order,
            divergence_free=cellwise and not equal_order and self.pressure_penalty == 0,
            energy_stable=self.chi == 0.5,
            momentum_conserving=self.chi == 1 or (equal_order and cellwise),
        )

    def spaces(self, s: Setting) -> Spaces:
        k, m = self.order, self.pressure_degree
        if self.facets == "continuous":
            facet_velocity = lagrange_velocity(s, k, orderinner=0)
            facet_pressure = lagrange_pressure(s, m, orderinner=0)
        else:
            facet_velocity = s.periodic(ng.FacetFESpace(s.mesh, order=k)) ** s.dim
            facet_pressure = s.periodic(ng.FacetFESpace(s.mesh, order=m))
        pressure: tuple[ng.FESpace, ...] = (ng.L2(s.mesh, order=m), facet_pressure)
        if self.pressure == "continuous":
            pressure = (lagrange_pressure(s, m),)
        velocity = ng.VectorL2(s.mesh, order=k)
        fixed = np.concatenate([np.zeros(velocity.ndof, bool), fixed_components(s, facet_velocity)])
        return Spaces((velocity, facet_velocity), pressure, fixed=fixed, condensed=True)

    def mass_flux(self, s: Setting, w: State | Wind) -> CF:
        """The normal component of (3.8)."""
        return w.u.value * s.n + self._pressure_weight(s) * gap(w.p)

    def viscous(self, s: Setting, u: Field, v: Field) -> Form:
        """The terms in nu of (3.24) and (3.25), with the flux (3.14)."""
        consistency = (tau(u, self.stress) * s.n) * gap(v)
        symmetry = (tau(v, self.stress) * s.n) * gap(u)
        penalty = 2 * self.penalty / h_K * gap(u) * gap(v)
        inside = s.cells(s.nu * inner(tau(u, self.stress), v.grad))
        return inside + s.cell_boundaries(s.nu * (penalty - consistency - symmetry))

    def continuity(self, s: Setting, u: Field, q: Field) -> Form:
        """(3.22) and (3.23), integrated by parts."""
        return super().continuity(s, u, q) + s.cell_boundaries((gap(u) * s.n) * trace(q))

    def stabilisation(self, s: Setting, p: Field, q: Field) -> Form:
        return s.cell_boundaries(self._pressure_weight(s) * gap(p) * gap(q))

    def convection_form(self, s: Setting, w: Wind, u: Field, v: Field) -> Form:
        """The advective terms of (3.24) and (3.25)."""
        chi, flux = self.chi, self.mass_flux(s, w)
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
        pressure = self._pressure_weight(s) * gap(p) * gap(p)
        open_side = absolute(trace(w.u) * s.n) / 2 * (trace(u) * trace(u))
        return (
            s.cells(s.nu * stress_power(u, self.stress))
            + s.cell_boundaries(upwinding + viscous + pressure)
            + s.sides(open_side, "traction")
        )

    def fit(self, s: Setting, u: Field, v: Field) -> Form:
        return self.mass(s, u, v) + s.cell_boundaries(h_K * gap(u) * gap(v))

    def velocity_norm(self, s: Setting, u: Field, v: Field) -> Form:
        return super().velocity_norm(s, u, v) + s.cell_boundaries(gap(u) * gap(v) / h_K)

    def pressure_norm(self, s: Setting, p: Field, q: Field) -> Form:
        return super().pressure_norm(s, p, q) + s.cell_boundaries(h_K * gap(p) * gap(q))

    def refusal(self, problem: Problem) -> str | None:
        if self.facets == "discontinuous" and not problem.viscosity and problem.sides("slip"):
            return "with no viscosity, nothing fixes a discontinuous facet velocity on a slip wall"
        return super().refusal(problem)

    def coercive_on(self, mesh: Triangulation, nu: float) -> Self:
        """With heights for h, the trace constant is the same on every simplex."""
        needed = (mesh.dim + 1) * self.order * (self.order + mesh.dim - 1)
        return self if self.penalty >= needed else replace(self, alpha=float(needed))

    def _pressure_weight(self, s: Setting) -> CF:
        return self.pressure_penalty * h_K / (s.nu + 1)
