"""What benchmark flows are compared by: profiles, forces and the stream function."""

from dataclasses import dataclass, replace
from functools import cached_property

import ngsolve as ng
import numpy as np

from verify.measure.case import Case
from verify.measure.errors import kinematic_pressure
from verify.measure.sampling import at_points
from verify.methods.assembly import values_of
from verify.methods.fields import CF, State
from verify.problems.triangulation import Floats
from verify.solve.convection import momentum_terms
from verify.solve.evolution import Evolution


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A plane flow at one time."""

    evolution: Evolution
    state: Floats

    @classmethod
    def steady(cls, case: Case, guess: "Snapshot | None" = None) -> "Snapshot":
        evolution = case.evolution()
        return cls(evolution, evolution.steady(guess.state if guess else None).state)

    @classmethod
    def continued(cls, case: Case, viscosities: tuple[float, ...]) -> list["Snapshot"]:
        """Each solve starts from the one before."""
        flows: list[Snapshot] = []
        for nu in viscosities:
            posed = replace(case, problem=replace(case.problem, nu=nu))
            flows.append(cls.steady(posed, flows[-1] if flows else None))
        return flows

    @property
    def mesh(self) -> ng.Mesh:
        return self.evolution.system.bilinear.mesh

    @cached_property
    def fields(self) -> State:
        return self.evolution.system.fields(self.state)

    @property
    def pressure(self) -> CF:
        return kinematic_pressure(self.evolution.system, self.fields)

    @property
    def vorticity(self) -> CF:
        return self.fields.u.grad[1, 0] - self.fields.u.grad[0, 1]

    def along(self, field: CF, x: Floats | float, y: Floats | float) -> Floats:
        return at_points(self.mesh, field, np.column_stack(np.broadcast_arrays(x, y)))[:, 0]

    @cached_property
    def stream_function(self) -> CF:
        """The psi whose (psi_y, -psi_x) is nearest to u, with psi = 0 at the first vertex."""
        space, u = (
            ng.H1(self.mesh, order=self.evolution.system.method.order + 1),
            self.fields.u.value,
        )
        psi, test = space.TnT()
        free = ng.BitArray(space.FreeDofs())
        free.Clear(0)
        matrix = ng.BilinearForm(ng.grad(psi) * ng.grad(test) * ng.dx).Assemble().mat
        load = ng.LinearForm(ng.CF((-u[1], u[0])) * ng.grad(test) * ng.dx).Assemble().vec
        result = ng.GridFunction(space)
        result.vec.data = matrix.Inverse(free, inverse="sparsecholesky") * load
        return result

    def force_on(self, side: str) -> Floats:
        """From the steady residual, tested with a unit velocity on the side.

        That has twice the order of an integral of the stress. It needs strong boundary values.
        """
        system, x = self.evolution.system, self.state
        residual = system.load(0.0) - system.constraint @ x
        residual -= momentum_terms(system, self.evolution.convection, x)
        force = []
        for direction in np.eye(2):
            unit = ng.GridFunction(system.space)
            for part in unit.components[: len(system.spaces.velocity)]:
                part.Set(ng.CF(tuple(direction)), definedon=self.mesh.Boundaries(side))
            force.append(residual @ np.where(system.fixed, values_of(unit.vec), 0))
        return np.array(force)
