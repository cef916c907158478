"""The periodic Taylor-Green run of Chen and Williams (2020), section 8, in legacy FEniCS.

Written as a FEniCS user would: one nonlinear `solve` a step, with Newton's method and MUMPS.
Run it with the Python that has dolfin: `fenics_peer.py taylor-hood|hdiv-dg ORDER N`.
It prints the errors, and the CPU time of the run alone: start-up and compilation are left out.
"""

import json
import logging
import math
import sys
import time
from typing import Any

import dolfin as fe

NU, DT, STEPS, LENGTH = 0.01, 0.01, 100, 2 * math.pi
BDF3 = (11 / 6, -3, 3 / 2, -1 / 3)


class Torus(fe.SubDomain):
    def inside(self, point: Any, on_boundary: bool) -> bool:
        return on_boundary and min(point) < 1e-9 and max(point) < LENGTH - 1e-9

    def map(self, point: Any, image: Any) -> None:
        image[:] = [0.0 if value > LENGTH - 1e-9 else value for value in point]


def vortex(mesh: Any, t: float) -> tuple[Any, Any]:
    x, amplitude = fe.SpatialCoordinate(mesh), fe.Constant(math.exp(-2 * NU * t))
    shape = fe.as_vector((fe.sin(x[0]) * fe.cos(x[1]), -fe.sin(x[1]) * fe.cos(x[0])))
    return amplitude * shape, amplitude * amplitude / 4 * (fe.cos(2 * x[0]) + fe.cos(2 * x[1]))


def spatial_terms(method: str, order: int, mesh: Any, u: Any, v: Any) -> Any:
    def tau(w: Any) -> Any:
        return 2 * fe.sym(fe.grad(w))

    cells = fe.inner(fe.grad(u) * u, v) + NU * fe.inner(tau(u), fe.grad(v))
    if method == "taylor-hood":
        return (cells + fe.div(u) * (fe.inner(u, v) / 2 - 2 * NU / 3 * fe.div(v))) * fe.dx
    n = fe.FacetNormal(mesh)("+")
    crossing, du, dv = fe.inner(fe.avg(u), n), fe.jump(u), fe.jump(v)
    weight = abs(crossing) / 2 + NU * 3 * order * (order + 1) / fe.FacetArea(mesh)("+")
    tractions = fe.inner(fe.avg(tau(u)) * n, dv) + fe.inner(fe.avg(tau(v)) * n, du)
    facets = weight * fe.inner(du, dv) - crossing * fe.inner(du, fe.avg(v)) - NU * tractions
    return cells * fe.dx + facets * fe.dS


def run(method: str, order: int, n: int, steps: int) -> dict[str, float]:
    started = time.process_time()
    mesh = fe.RectangleMesh(fe.Point(0, 0), fe.Point(LENGTH, LENGTH), n, n)
    if method == "taylor-hood":
        parts = [
            fe.VectorElement("P", "triangle", order),
            fe.FiniteElement("P", "triangle", order - 1),
        ]
    else:
        parts = [
            fe.FiniteElement("BDM", "triangle", order),
            fe.FiniteElement("DG", "triangle", order - 1),
        ]
    element = fe.MixedElement([*parts, fe.FiniteElement("R", "triangle", 0)])
    space, accurate = fe.FunctionSpace(mesh, element, constrained_domain=Torus()), 2 * order + 8
    velocities, options = space.sub(0).collapse(), {"quadrature_degree": accurate}
    past = [
        fe.project(vortex(mesh, level * DT)[0], velocities, form_compiler_parameters=options)
        for level in (2, 1, 0)
    ]
    solution = fe.Function(space)
    fe.assign(solution.sub(0), past[0])
    (u, p, mean), (v, q, mean_test) = fe.split(solution), fe.TestFunctions(space)
    change = BDF3[0] * u + BDF3[1] * past[0] + BDF3[2] * past[1] + BDF3[3] * past[2]
    constraint = p * fe.div(v) + q * fe.div(u) - mean * q - mean_test * p
    form = (fe.inner(change, v) / DT - constraint) * fe.dx + spatial_terms(
        method, order, mesh, u, v
    )
    newton = {"linear_solver": "mumps", "relative_tolerance": 1e-8, "absolute_tolerance": 1e-8}
    for _ in range(steps - 2):
        fe.solve(form == 0, solution, solver_parameters={"newton_solver": newton})
        for older in (2, 1):
            past[older].assign(past[older - 1])
        fe.assign(past[0], solution.sub(0))
    errors = {
        name: math.sqrt(fe.assemble((computed - exact) ** 2 * fe.dx(degree=accurate)))
        for name, computed, exact in zip(
            ("velocity_l2", "pressure_l2"), (u, p), vortex(mesh, steps * DT), strict=True
        )
    }
    return errors | {"ndof": space.dim(), "seconds": time.process_time() - started}


if __name__ == "__main__":
    fe.set_log_active(False)
    logging.disable(logging.WARNING)
    name, degree, size = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    run(name, degree, 3, 3)  # Compiles the forms.
    print(json.dumps(run(name, degree, size, STEPS)))
