"""Interior penalty methods on solenoidal velocities. Equation numbers are Montlaur's (2009)."""

from dataclasses import dataclass, replace
from typing import Self

import ngsolve as ng

from manufactured.errors import InputError
from verify.methods.base import Spaces
from verify.methods.fields import CF, Field, State, Wind
from verify.methods.hdiv_dg import inflow_load
from verify.methods.penalised import InteriorPenaltyMethod
from verify.methods.promises import Orders, Promises
from verify.methods.setting import Form, Setting
from verify.methods.solenoidal import solenoidal_basis
from verify.methods.terms import (
    WALLS,
    absolute,
    inner,
    jump,
    jump_product,
    mean_traction,
    normal_jump_product,
    pressure_on_jumps,
    sign,
    tau,
    trace,
)
from verify.problems.triangulation import Triangulation


def mesh_size(s: Setting) -> CF:
    """The h of the penalties, which is 1/n on a structured mesh of the unit box."""
    return s.grid.facet_cell_size


@dataclass(frozen=True, kw_only=True)
class SolenoidalDG(InteriorPenaltyMethod):
    """What the thesis's methods share. The subclasses say how the normal velocity is joined up."""

    cell_shapes = ("simplex",)
    stress: str = "symmetric"
    # False gives (2.3), on all polynomials and with the pressure solved for.
    solenoidal: bool = True
    # The weight of the jumps is gamma / h, with no factor nu. None stands for `default_gamma`.
    gamma: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_not_negative("gamma")

    def default_gamma(self, nu: float, dim: int) -> float:
        """The thesis takes 10 at k = 2 and 40 at k = 4, for nu = 1. Larger spaces need more."""
        margin = 1 if self.solenoidal and dim == 2 else dim
        return margin * 2.5 * max(self.order, 2) ** 2 * nu

    def jump_weight(self, s: Setting) -> CF:
        gamma = self.default_gamma(s.nu, s.dim) if self.gamma is None else self.gamma
        return gamma / mesh_size(s)

    def facet_pressures(self, s: Setting) -> tuple[ng.FESpace, ...]:
        return ()

    def spaces(self, s: Setting) -> Spaces:
        velocity = ng.VectorL2(s.mesh, order=self.order)
        full = Spaces(
            (velocity,),
            (ng.L2(s.mesh, order=self.order - 1),),
            couples_cells=True,
            broken=ng.VectorL2(s.mesh, order=self.order, dgjumps=True),
        )
        if not self.solenoidal:
            return full
        return replace(
            full,
            pressure=full.pressure + self.facet_pressures(s),
            embedding=solenoidal_basis(velocity, self.order),
            recovers_pressure=True,
        )

    def continuity(self, s: Setting, u: Field, q: Field) -> Form:
        """(2.3), or (2.7) with its hybrid pressure."""
        inside = super().continuity(s, u, q)
        if not self.solenoidal:
            return inside + pressure_on_jumps(s, u, q)
        if q.facet is None:
            return inside
        # The hybrid pressure is zero on open sides. An exact one is not, and must not act there.
        flux = (u.value * s.n) * q.facet
        return inside + s.cell_boundaries(flux) + s.sides(-flux, "traction")

    def convection_form(self, s: Setting, w: Wind, u: Field, v: Field) -> Form:
        """The skew-symmetric upwind form of (2.26), which is (2.24) for a solenoidal wind."""

        def flux(wind: Field, about: Field, own: Field, outside: CF, outward: CF) -> CF:
            speed = sign(about.value * outward) * (wind.value * outward)
            return ((wind.value * outward) * outside - speed * (outside - own.value)) / 2

        about = w.about.u
        first = flux(w.u, about, u, u.other.value, s.n) * v.value
        second = flux(w.u.other, about.other, u.other, u.value, -s.n) * v.other.value
        return (
            s.cells(((u.grad * w.u.value) * v.value - (v.grad * w.u.value) * u.value) / 2)
            + s.facets(first + second)
            + s.sides(flux(w.u, about, u, 0 * u.value, s.n) * v.value, *WALLS)
            + s.sides((w.u.value * s.n) * (u.value * v.value) / 2, "traction")
        )

    def load(self, s: Setting, v: Field, q: Field) -> Form:
        """(2.4b), with the data of the constraint and of the upwind flux."""
        g = s.data.u.value
        form = super().load(s, v, q)
        if q.facet is not None or not self.solenoidal:
            form += s.sides((g * s.n) * trace(q), "velocity")
        return form + inflow_load(s, v)

    def dissipation(self, s: Setting, w: Wind, u: Field, p: Field) -> Form:
        """For a wind whose normal component is continuous, and zero on the walls."""
        upwinding = absolute(w.u.value * s.n) / 2 * (jump(u) * jump(u))
        return super().dissipation(s, w, u, p) + s.facets(upwinding)

    def velocity_norm(self, s: Setting, u: Field, v: Field) -> Form:
        """(2.10)."""
        h = mesh_size(s)
        strain_u, strain_v = tau(u, "symmetric") / 2, tau(v, "symmetric") / 2
        tractions = mean_traction(s, u, "symmetric") * mean_traction(s, v, "symmetric") / 4
        return (
            s.cells(inner(strain_u, strain_v))
            + s.facets(h * tractions)
            + s.sides(h * (strain_u * s.n) * (strain_v * s.n), "velocity")
            + jump_product(s, u, v, 1 / h)
        )

    def pressure_norm(self, s: Setting, p: Field, q: Field) -> Form:
        """Weighted with h, the norm on the facets scales like that on the cells."""
        if p.facet is None:
            return super().pressure_norm(s, p, q)
        return on_skeleton(s, mesh_size(s) * p.facet * q.facet)

    def own_norms(self, s: Setting, error: State) -> dict[str, Form]:
        norms = {"velocity_energy": self.velocity_norm(s, error.u, error.u)}
        if (hybrid := error.p.facet) is not None:
            norms["hybrid_pressure_l2"] = on_skeleton(s, hybrid * hybrid)
            norms["hybrid_pressure_weighted"] = self.pressure_norm(s, error.p, error.p)
        return norms

    def coercive_on(self, mesh: Triangulation, nu: float) -> Self:
        needed = nu * (int(2 * mesh.trace_constant(self.order - 1, by_cell_size=True)) + 1)
        own = self.default_gamma(nu, mesh.dim) if self.gamma is None else self.gamma
        return self if own >= needed else replace(self, gamma=needed)


def on_skeleton(s: Setting, integrand: CF) -> Form:
    """Over the facets that carry a hybrid pressure, each once."""
    on_walls, on_open = (s.grid.facets_on(s.problem.sides(*c)) for c in (WALLS, ("traction",)))
    share = s.grid.facet_function((1.0 + on_walls - on_open) / 2)
    return s.cell_boundaries(share * integrand)


@dataclass(frozen=True, kw_only=True)
class IPM(SolenoidalDG):
    """Solenoidal velocity in each cell, joined up by a pressure on the facets: (2.7)."""

    name = "ipm"
    # None stands for order - 1, as in the thesis. With `order` the velocity is in H(div).
    hybrid_order: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.hybrid_order not in (None, self.order - 1, self.order):
            raise InputError(f"hybrid_order must be {self.order - 1} or {self.order}")
        if self.hybrid_order is not None and not self.solenoidal:
            raise InputError("only a solenoidal method has a hybrid pressure")

    @property
    def promises(self) -> Promises:
        normal_continuous = self.hybrid_order == self.order
        return Promises(
            orders=Orders.optimal(self.order),
            exact_degrees=(self.order, self.order - 1),
            inf_sup_stable=True,
            divergence_free=self.solenoidal,
            pressure_robust=normal_continuous,
            energy_stable=normal_continuous,
        )

    def facet_pressures(self, s: Setting) -> tuple[ng.FESpace, ...]:
        order = self.order - 1 if self.hybrid_order is None else self.hybrid_order
        space = ng.FacetFESpace(s.mesh, order=order, dirichlet=s.side_names("traction"))
        return (s.periodic(space),)


@dataclass(frozen=True, kw_only=True)
class IPMP(SolenoidalDG):
    """Solenoidal velocity alone, joined up by a penalty that is not consistent: (2.21).

    The penalty's own error is of size 1 / (beta h), so the method promises no order.
    """

    name = "ipmp"
    # None stands for 4000 / h^order. The thesis has 4000 at order 4, 2000 at 3 and 1000 at 2.
    beta: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_not_negative("beta")

    @property
    def promises(self) -> Promises:
        return Promises(divergence_free=self.solenoidal)

    def viscous(self, s: Setting, u: Field, v: Field) -> Form:
        return super().viscous(s, u, v) + normal_jump_product(s, u, v, self._beta(s))

    def load(self, s: Setting, v: Field, q: Field) -> Form:
        datum = self._beta(s) * (s.data.u.value * s.n) * (v.value * s.n)
        return super().load(s, v, q) + s.sides(datum, "velocity")

    def dissipation(self, s: Setting, w: Wind, u: Field, p: Field) -> Form:
        return super().dissipation(s, w, u, p) + normal_jump_product(s, u, u, self._beta(s))

    def _beta(self, s: Setting) -> CF:
        return 4000 / mesh_size(s) ** self.order if self.beta is None else ng.CF(self.beta)
