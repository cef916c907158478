"""What a flow does to its walls."""

import ngsolve as ng
import numpy as np

from verify.measure.flow_features import Snapshot
from verify.methods.assembly import integrate, values_of
from verify.methods.terms import tau
from verify.problems.triangulation import Floats
from verify.solve.convection import momentum_terms
from verify.solve.system import System


def reaction(flow: Snapshot, rate: Floats | None = None) -> Floats:
    """The momentum residual of an unforced flow. Only prescribed unknowns have one.

    Forces from it have twice the order of an integral of the stress.
    """
    system, x = flow.evolution.system, flow.state
    residual = -system.constraint @ x - momentum_terms(system, flow.evolution.convection, x)
    return np.where(system.fixed, residual if rate is None else residual - system.mass @ rate, 0)


def force_on(flow: Snapshot, side: str, rate: Floats | None = None) -> Floats:
    """From the residual if the whole velocity is prescribed strongly, and else from the stress."""
    system = flow.evolution.system
    if _is_nodal(system):
        return _unit_velocities(system, side) @ reaction(flow, rate)
    s, region = system.bilinear, flow.mesh.Boundaries(side)
    traction = flow.pressure * s.n - s.nu * tau(flow.fields.u, system.method.stress) * s.n
    on_side = ng.ds(skeleton=True, definedon=region, bonus_intorder=3 * system.method.order)
    return np.array([integrate(s, [traction[axis] * on_side]) for axis in range(s.dim)])


def flow_reversals(flow: Snapshot, side: str) -> tuple[Floats, Floats]:
    """Along a wall that runs in x: where the flow separates, and where it reattaches."""
    system = flow.evolution.system
    if not _is_nodal(system):
        raise ValueError(f"{system.method} has no prescribed unknowns at the wall's vertices")
    points = system.bilinear.grid.triangulation.points
    grid = system.bilinear.grid
    vertices = np.unique(grid.facet_vertices[grid.facets_on([side])])
    # The two ends also carry the forces on the sides that they touch.
    vertices = vertices[np.argsort(points[vertices, 0])][1:-1]
    first = system.space.Range(len(system.spaces.velocity) - 1).start
    x = points[vertices, 0]
    shear = reaction(flow)[first + vertices] / np.gradient(x)
    before = np.flatnonzero(shear[:-1] * shear[1:] < 0)
    places = x[before] - shear[before] * np.diff(x)[before] / np.diff(shear)[before]
    return places[shear[before] > 0], places[shear[before] < 0]


def _is_nodal(system: System) -> bool:
    return "VectorH1" in system.spaces.velocity[-1].type and system.spaces.embedding is None


def _unit_velocities(system: System, side: str) -> Floats:
    rows = []
    for direction in np.eye(system.problem.dim):
        unit = ng.GridFunction(system.space)
        unit.components[len(system.spaces.velocity) - 1].Set(
            ng.CF(tuple(direction)), definedon=system.bilinear.mesh.Boundaries(side)
        )
        rows.append(values_of(unit.vec).copy())
    return np.array(rows)
