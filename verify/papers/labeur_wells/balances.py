"""The balances of mass and momentum, with the fluxes written out apart from the method's forms."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import ngsolve as ng
import numpy as np

from verify.judge.identity import vanishes
from verify.judge.verdict import Verdict, all_of
from verify.measure.case import Case
from verify.measure.histories import history
from verify.methods.assembly import integrate, integrate_by_cell
from verify.methods.fields import CF, State
from verify.methods.labeur_wells import LabeurWells
from verify.methods.setting import Form
from verify.methods.terms import absolute, negative_part, tau, trace
from verify.solve.system import System

h_K = ng.specialcf.mesh_size


@dataclass(frozen=True)
class _Step:
    system: System
    method: LabeurWells
    # The difference quotient of the velocity.
    rate: CF
    # Where the momentum equation holds, what transports there, and where continuity holds.
    stage: State
    wind: State
    constrained: State

    def mass_flux(self, state: State) -> CF:
        """(3.8)."""
        s = self.system.trilinear
        weight = self.method.pressure_penalty * h_K / (s.nu + 1)
        return state.u.value * s.n - weight * (trace(state.p) - state.p.value)

    def momentum_flux(self) -> CF:
        """(3.12)-(3.14)."""
        s, u, flux = self.system.trilinear, self.stage.u, self.mass_flux(self.wind)
        advective = flux * ng.IfPos(-flux, trace(u), u.value)
        penalty = self.method.penalty / h_K * 2 * s.nu * (trace(u) - u.value)
        return advective + (
            trace(self.stage.p) * s.n - s.nu * tau(u, self.method.stress) * s.n - penalty
        )


def _steps(case: Case) -> Iterator[_Step]:
    """A stage of the midpoint rule solves the semi-discrete equations, with that rate for u'."""
    assert isinstance(case.method, LabeurWells)
    system, levels = history(case)
    for before, level in pairwise(levels):
        rate = system.fields((level.state - before.state) / (level.time - before.time)).u.value
        stage, linearised = system.fields(level.stage), level.wind is not None
        wind = stage if level.wind is None else system.fields(level.wind)
        constrained = system.fields(level.state) if linearised else stage
        yield _Step(system, case.method, rate, stage, wind, constrained)


def conserves_mass(case: Case, numerical_flux: bool = True) -> Verdict:
    """(4.6) and (4.7), or (5.6) and (5.7)."""
    local, total, scale = [], [], []
    for step in _steps(case):
        s, state = step.system.trilinear, step.constrained
        flux = step.mass_flux(state) if numerical_flux else state.u.value * s.n
        local.append(abs(integrate_by_cell(s, s.cell_boundaries(flux))).max())
        total.append(
            abs(integrate(s, s.sides(trace(state.u) * s.n, "velocity", "slip", "traction")))
        )
        scale.append(integrate_by_cell(s, s.cell_boundaries(absolute(flux))).max())
    return all_of(
        [
            vanishes("flux out of a cell", max(local), max(scale)),
            vanishes("flux out of the domain", max(total), max(scale)),
        ]
    )


def _gain_less_force(step: _Step, axis: int) -> Form:
    s = step.system.with_data
    return s.cells((step.rate - s.force)[axis])


def conserves_local_momentum(case: Case) -> Verdict:
    """(4.8) or (5.8)."""
    defects, scale = [], []
    for step in _steps(case):
        s = step.system.trilinear
        for axis in range(s.dim):
            outflow = integrate_by_cell(s, s.cell_boundaries(step.momentum_flux()[axis]))
            defects.append(integrate_by_cell(s, _gain_less_force(step, axis)) + outflow)
            scale.append(outflow)
    return vanishes("momentum defect of a cell", np.abs(defects).max(), np.abs(scale).max())


def conserves_global_momentum(case: Case) -> Verdict:
    """(4.9) or (5.9), on a domain whose sides are all open."""
    defects, scale = [], []
    for step in _steps(case):
        s, with_data = step.system.trilinear, step.system.with_data
        leaving = negative_part(-trace(step.wind.u) * s.n) * trace(step.stage.u)
        # The datum h of (2.5) is the entering momentum flux less the traction.
        entering = -negative_part(s.boundary_flux) * s.data.u.value
        for axis in range(s.dim):
            advected = s.sides((leaving + entering)[axis], "traction")
            pulled = with_data.sides(-s.traction[axis], "traction")
            terms = [
                integrate_by_cell(s, f) for f in (_gain_less_force(step, axis), advected, pulled)
            ]
            defects.append(np.sum(terms))
            scale.append(np.abs(terms).sum())
    return vanishes("momentum defect of the domain", np.abs(defects).max(), max(scale))


def conserves_momentum(case: Case) -> Verdict:
    verdicts = [conserves_local_momentum(case)]
    if case.problem.sides("traction") == case.problem.domain.sides:
        verdicts.append(conserves_global_momentum(case))
    return all_of(verdicts)
