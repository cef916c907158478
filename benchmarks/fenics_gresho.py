"""A second opinion on the viscous Gresho vortex, from legacy FEniCS with Newton's method.

It has the set-up of the claims flows.gresho.viscous.*.n10, and prints the energy over its first
value. Run it with the Python that has dolfin:

    fenics_gresho.py ZETA N DT T_END
"""

import logging
import sys
from typing import Any

import dolfin as fe

NU, PENALTY = 5e-6, 18
BDF3 = (11 / 6, -3, 3 / 2, -1 / 3)


class Torus(fe.SubDomain):
    def inside(self, point: Any, on_boundary: bool) -> bool:
        return on_boundary and min(point) < -0.5 + 1e-9 and max(point) < 0.5 - 1e-9

    def map(self, point: Any, image: Any) -> None:
        image[:] = [-0.5 if value > 0.5 - 1e-9 else value for value in point]


def spatial_terms(zeta: float, mesh: Any, u: Any, v: Any) -> Any:
    n, du, dv = fe.FacetNormal(mesh)("+"), fe.jump(u), fe.jump(v)
    strain_u, strain_v = (2 * fe.sym(fe.grad(w)) for w in (u, v))
    crossing = fe.inner(fe.avg(u), n)
    weight = fe.Constant(zeta) * abs(crossing) + NU * PENALTY / fe.FacetArea(mesh)("+")
    tractions = fe.inner(fe.avg(strain_u) * n, dv) + fe.inner(fe.avg(strain_v) * n, du)
    facets = weight * fe.inner(du, dv) - crossing * fe.inner(du, fe.avg(v)) - NU * tractions
    cells = fe.inner(fe.grad(u) * u, v) + NU * fe.inner(strain_u, fe.grad(v))
    return cells * fe.dx + facets * fe.dS


def main(zeta: float, n: float, dt: float, t_end: float) -> None:
    mesh = fe.RectangleMesh(fe.Point(-0.5, -0.5), fe.Point(0.5, 0.5), int(n), int(n))
    parts = [fe.FiniteElement(name, "triangle", k) for name, k in (("BDM", 2), ("DG", 1), ("R", 0))]
    space = fe.FunctionSpace(mesh, fe.MixedElement(parts), constrained_domain=Torus())
    solution, *past = (fe.Function(space) for _ in range(4))
    (u, p, mean), (v, q, mean_test) = fe.split(solution), fe.TestFunctions(space)
    constraint = (p * fe.div(v) + q * fe.div(u) - mean * q - mean_test * p) * fe.dx
    x, y = fe.SpatialCoordinate(mesh)
    r = fe.sqrt(x * x + y * y)
    turning = fe.conditional(r < 0.2, 5, fe.conditional(r < 0.4, 2 / r - 5, 0))
    vortex = turning * fe.as_vector((-y, x))
    newton = {"newton_solver": {"linear_solver": "mumps", "absolute_tolerance": 1e-8}}
    projection = fe.inner(u - vortex, v) * fe.dx(degree=10) - constraint
    fe.solve(projection == 0, solution, solver_parameters=newton)
    for state in past:
        state.assign(solution)
    change = sum((w * fe.split(old)[0] for w, old in zip(BDF3[1:], past, strict=True)), BDF3[0] * u)
    form = fe.inner(change, v) / fe.Constant(dt) * fe.dx + spatial_terms(zeta, mesh, u, v)
    first = fe.assemble(fe.inner(u, u) * fe.dx)
    for step in range(3, round(t_end / dt) + 1):
        fe.solve(form - constraint == 0, solution, solver_parameters=newton)
        for state, newer in zip(past[::-1], [*past[1::-1], solution], strict=True):
            state.assign(newer)
        if step % round(0.4 / dt) == 0:
            print(f"t = {step * dt:.1f}: {fe.assemble(fe.inner(u, u) * fe.dx) / first:.4f}")


if __name__ == "__main__":
    fe.set_log_active(False)
    logging.disable(logging.WARNING)
    main(*map(float, sys.argv[1:]))
