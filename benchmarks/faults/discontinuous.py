"""Faults in the discontinuous and hybrid methods."""

from dataclasses import replace

import ngsolve as ng

from verify.api import METHODS, HdivDG, gap, jump, tau
from verify.methods.hdiv_dg import inflow_load, normal_continuous_convection
from verify.methods.penalised import InteriorPenaltyMethod
from verify.methods.terms import absolute, mean_traction


class SymmetryDropped(HdivDG):
    """The symmetry term is left out on the interior facets."""

    sound = "hdiv-dg"

    def viscous(self, s, u, v):
        symmetry = s.nu * jump(u) * mean_traction(s, v, self.stress)
        return super().viscous(s, u, v) + s.facets(symmetry)


class MeanNotHalved(HdivDG):
    """The consistency term has the sum of the two tractions, not their mean."""

    sound = "hdiv-dg"

    def viscous(self, s, u, v):
        consistency = s.nu * jump(v) * mean_traction(s, u, self.stress)
        return super().viscous(s, u, v) + s.facets(-consistency)


class OneSidedTraction(HdivDG):
    """The consistency term has the first cell's traction, not the mean."""

    sound = "hdiv-dg"

    def viscous(self, s, u, v):
        difference = mean_traction(s, u, self.stress) - tau(u, self.stress) * s.n
        return super().viscous(s, u, v) + s.facets(s.nu * jump(v) * difference)


class PenaltyWithoutH(HdivDG):
    """The penalty has no 1/h."""

    sound = "hdiv-dg"

    def jump_weight(self, s):
        return ng.CF(s.nu * self.penalty)


class PenaltyWithoutNu(HdivDG):
    """The penalty has no nu."""

    sound = "hdiv-dg"

    def jump_weight(self, s):
        return self.penalty / s.h


class PenaltyOff(HdivDG):
    """The penalty is 1 % too large, wherever it is used."""

    sound = "hdiv-dg"

    def jump_weight(self, s):
        return 1.01 * super().jump_weight(s)


class NitscheLoadSign(HdivDG):
    """The load's penalty term has the wrong sign."""

    sound = "hdiv-dg"

    def load(self, s, v, q):
        penalty = self.jump_weight(s) * s.data.u.value * v.value
        return super().load(s, v, q) + s.sides(-2 * penalty, "velocity")


class InflowDataMissing(HdivDG):
    """The upwind value on an inflow side is zero."""

    sound = "hdiv-dg"

    def load(self, s, v, q):
        return InteriorPenaltyMethod.load(self, s, v, q)


class InflowDataTwice(HdivDG):
    """The inflow datum is added twice."""

    sound = "hdiv-dg"

    def load(self, s, v, q):
        return super().load(s, v, q) + inflow_load(s, v)


class Downwind(HdivDG):
    """The flux is taken from the downwind cell."""

    sound = "hdiv-dg"

    def convection_form(self, s, w, u, v):
        return normal_continuous_convection(s, w, u, v, -self.zeta, self.theta)


class UpwindOff(HdivDG):
    """The upwinding is 1 % too weak."""

    sound = "hdiv-dg"

    def convection_form(self, s, w, u, v):
        return normal_continuous_convection(s, w, u, v, 0.99 * self.zeta, self.theta)


class PressureTooLow(HdivDG):
    """The pressure has one degree too few."""

    sound = "hdiv-dg"

    def spaces(self, s):
        return replace(super().spaces(s), pressure=(ng.L2(s.mesh, order=self.order - 2),))


class SeamForgotten(HdivDG):
    """Periodic seams have no facet terms."""

    sound = "hdiv-dg"
    crosses_seams = False


class PressureJumpsMissing(METHODS["dg2"]):
    """The constraint has no term on the interior facets."""

    sound = "dg2"

    def continuity(self, s, u, q):
        walls = s.sides((u.value * s.n) * q.value, "velocity", "slip")
        return s.cells(-u.div * q.value) + walls


class ConstraintDataMissing(METHODS["dg2"]):
    """The constraint does not see the flux through the boundary."""

    sound = "dg2"

    def load(self, s, v, q):
        flux = (s.data.u.value * s.n) * q.value
        return super().load(s, v, q) + s.sides(-flux, "velocity")


class HybridSymmetryDropped(METHODS["hdg"]):
    """The hybrid form has no symmetry term."""

    sound = "hdg"

    def viscous(self, s, u, v):
        symmetry = s.nu * (tau(v, self.stress) * s.n) * gap(u)
        return super().viscous(s, u, v) + s.cell_boundaries(symmetry)


class HybridCentral(METHODS["hdiv-hdg"]):
    """The hybrid flux has lost its upwinding."""

    sound = "hdiv-hdg"

    def convection_form(self, s, w, u, v):
        about = w.about.u.value * s.n
        upwinding = about / (absolute(about) + 1e-300) * (w.u.value * s.n) / 2
        return super().convection_form(s, w, u, v) + s.cell_boundaries(-upwinding * gap(u) * gap(v))


class PressurePenaltySign(METHODS["labeur-wells"]):
    """The pressure penalty has the wrong sign in the constraint."""

    sound = "labeur-wells"

    def stabilisation(self, s, p, q):
        return s.cell_boundaries(-self.pressure_weight(s) * gap(p) * gap(q))
