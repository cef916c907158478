"""What benchmark flows are compared by: profiles, vorticity and the stream function."""

from dataclasses import dataclass
from functools import cached_property

import ngsolve as ng
import numpy as np

from verify.measure.case import Case
from verify.measure.errors import kinematic_pressure
from verify.measure.sampling import at_points
from verify.methods.fields import CF, State
from verify.problems.triangulation import Floats
from verify.solve.evolution import Evolution


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A plane flow at one time."""

    evolution: Evolution
    state: Floats

    @classmethod
    def steady(cls, case: Case, guess: Floats | None = None) -> "Snapshot":
        evolution = case.evolution()
        return cls(evolution, evolution.steady(guess).state)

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
