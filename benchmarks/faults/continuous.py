"""Faults in the methods with a continuous velocity."""

from dataclasses import dataclass, replace

import ngsolve as ng

from verify.api import METHODS, TaylorHood, inner, lagrange_pressure, lagrange_velocity
from verify.methods.convection import CONVECTION_FORMS
from verify.methods.terms import natural_load

frozen = dataclass(frozen=True, kw_only=True)


class TransposedGradient(TaylorHood):
    """Convection with the transposed gradient."""

    sound = "taylor-hood"

    def convection_form(self, s, w, u, v):
        return super().convection_form(s, w, replace(u, grad=u.grad.trans), v)


class IntegerHalf(TaylorHood):
    """The 1/2 of (div u) u / 2 is an integer division."""

    sound = "taylor-hood"

    def convection_form(self, s, w, u, v):
        return s.cells((u.grad * w.u.value + (1 // 2) * w.u.div * u.value) * v.value)


class SwappedWind(TaylorHood):
    """The wind and the transported velocity change places."""

    sound = "taylor-hood"

    def convection_form(self, s, w, u, v):
        return s.cells(CONVECTION_FORMS["divergence"].integrand(u, w.u, v))


class ViscosityOff(TaylorHood):
    """The viscosity is 1 % too large."""

    sound = "taylor-hood"

    def viscous(self, s, u, v):
        return s.cells(1.01 * s.nu * inner(u.grad, v.grad))


class ViscosityMissing(TaylorHood):
    """The viscous term has no nu."""

    sound = "taylor-hood"

    def viscous(self, s, u, v):
        return s.cells(inner(u.grad, v.grad))


class ConvectionOff(TaylorHood):
    """Convection is 1 % too weak."""

    sound = "taylor-hood"

    def convection_form(self, s, w, u, v):
        return super().convection_form(s, w, u, replace(v, value=0.99 * v.value))


class MassOff(TaylorHood):
    """The mass matrix is 1 % too large."""

    sound = "taylor-hood"

    def mass(self, s, u, v):
        return s.cells(1.01 * u.value * v.value)


@frozen
class WeakLoadRule(TaylorHood):
    """At degree 4, the load is integrated with a rule of degree 4."""

    sound = "taylor-hood order=4"
    order: int = 4

    def load(self, s, v, q):
        return super().load(s.exact_to(4), v, q)


@frozen
class InterpolatedForce(TaylorHood):
    """At degree 4, the force is interpolated linearly."""

    sound = "taylor-hood order=4"
    order: int = 4

    def load(self, s, v, q):
        linear = ng.comp.Interpolate(s.force, ng.VectorL2(s.mesh, order=1))
        return s.cells(linear * v.value) + natural_load(s, v.value)


class WeakConvectionRule(TaylorHood):
    """Convection is integrated with the rule of the mass matrix."""

    sound = "taylor-hood"

    def convection_form(self, s, w, u, v):
        return super().convection_form(s.exact_to(2 * self.order), w, u, v)


class TractionMissing(TaylorHood):
    """Open sides get no traction."""

    sound = "taylor-hood"

    def load(self, s, v, q):
        return s.cells(s.force * v.value)


@frozen
class WrongStress(TaylorHood):
    """The form has the gradient, and the traction the symmetric stress."""

    sound = "taylor-hood stress=symmetric"
    stress: str = "symmetric"

    def viscous(self, s, u, v):
        return s.cells(s.nu * inner(u.grad, v.grad))


class PressureSign(TaylorHood):
    """The pressure has the wrong sign."""

    sound = "taylor-hood"

    def continuity(self, s, u, q):
        return s.cells(u.div * q.value)


class PressureRegularised(TaylorHood):
    """The free pressure constant is fixed by a mass term of 1e-6, which stays in the answer."""

    sound = "taylor-hood"

    def stabilisation(self, s, p, q):
        return s.cells(1e-6 * p.value * q.value)


class EqualOrder(TaylorHood):
    """The pressure has the velocity's degree."""

    sound = "taylor-hood"

    def pair(self, s):
        return lagrange_velocity(s, 2), lagrange_pressure(s, 2)


class WrongNorm(TaylorHood):
    """The pressure is measured by its gradient too."""

    sound = "taylor-hood"

    def pressure_norm(self, s, p, q):
        return s.cells(p.value * q.value + p.grad * q.grad)


@frozen
class EmacPressure(TaylorHood):
    """EMAC's pressure is taken for the kinematic one."""

    sound = "taylor-hood convection=emac"
    convection: str = "emac"
    kinetic_share = 0.0


@frozen
class SkewOnOpenSides(TaylorHood):
    """The skew form lacks its term on open sides."""

    sound = "taylor-hood convection=skew"
    convection: str = "skew"

    def convection_form(self, s, w, u, v):
        return s.cells(CONVECTION_FORMS["skew"].integrand(w.u, u, v))


@frozen
class GradDivSign(TaylorHood):
    """A small grad-div term has the wrong sign."""

    sound = "taylor-hood grad_div=0.001"
    grad_div: float = 0.001

    def viscous(self, s, u, v):
        return s.cells(s.nu * inner(u.grad, v.grad) - self.grad_div * u.div * v.div)


class BubbleMissing(METHODS["mini"]):
    """MINI has lost its bubbles."""

    sound = "mini"

    def pair(self, s):
        return lagrange_velocity(s, 1), lagrange_pressure(s, 1)


class FluxNotKept(METHODS["scott-vogelius"]):
    """Boundary values are fitted, and do not keep the data's moments."""

    sound = "scott-vogelius"

    def spaces(self, s):
        return replace(super().spaces(s), boundary_moments=False)


@frozen
class ReconstructionTooLow(METHODS["p2-bubble"]):
    """The reconstruction has one degree too few."""

    sound = "p2-bubble reconstruction=true"
    reconstruction: bool = True
    reconstruction_order = 1


class StabilisationPower(METHODS["stabilised"]):
    """The residual is weighted with h where h^2 belongs."""

    sound = "stabilised"

    def _weighted(self, s, integrand):
        return super()._weighted(s, integrand / ng.specialcf.mesh_size)


class StreamlineLoadMissing(METHODS["supg"]):
    """SUPG stabilises the operator, and not the force."""

    sound = "supg"

    def load(self, s, v, q):
        return METHODS["scalar-galerkin"].load(self, s, v, q)


@frozen
class StreamlineLaplacianMissing(METHODS["supg"]):
    """At degree 2, SUPG's residual has no diffusion."""

    sound = "supg order=2"
    order: int = 2

    def viscous(self, s, u, v):
        return s.cells(s.nu * u.grad * v.grad)
