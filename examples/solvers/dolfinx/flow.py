"""Taylor-Hood elements in FEniCSx 0.5, with Picard's iteration and BDF2 steps.

The data come as values at its own points, so no form is compiled for a new problem.
"""

import os
import sys
from pathlib import Path

import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from ufl import div, dot, dx, grad, inner

LU = {"ksp_type": "preonly", "pc_type": "lu", "pc_factor_mat_solver_type": "umfpack"}


def read_mesh():
    vertices, cells, _ = np.loadtxt("mesh.txt", int, max_rows=1)
    points = np.loadtxt("mesh.txt", skiprows=1, max_rows=vertices)[:, :2]
    corners = np.loadtxt("mesh.txt", int, skiprows=1 + vertices, max_rows=cells)[:, :3] - 1
    edges = np.loadtxt("mesh.txt", int, skiprows=1 + vertices + cells)
    shape = ufl.Mesh(ufl.VectorElement("P", "triangle", 1))
    made = mesh.create_mesh(MPI.COMM_SELF, corners, points, shape)
    made.topology.create_connectivity(1, 2)
    outer = mesh.exterior_facet_indices(made.topology)
    middles = mesh.compute_midpoints(made, 1, outer)[:, None, :2]
    nearest = np.linalg.norm(middles - points[edges[:, :2] - 1].mean(axis=1), axis=2).argmin(axis=1)
    return made, mesh.meshtags(made, 1, outer, edges[nearest, 2].astype(np.int32))


def solve_job():
    job = dict(line.split(maxsplit=1) for line in Path("job.txt").read_text().splitlines())
    steps, dt, (grid, marks) = int(job["steps"]), float(job["dt"]), read_mesh()
    pair = ufl.VectorElement("P", "triangle", 2) * ufl.FiniteElement("P", "triangle", 1)
    W, D = fem.FunctionSpace(grid, pair), fem.VectorFunctionSpace(grid, ("P", 4))
    levels, own = range(min(steps, 1), steps + 1), D.tabulate_dof_coordinates()[:, :2]
    if not Path("values.txt").exists():
        # The tractions on the two axes make up the stress.
        rows = [[*x, s * dt, *normal] for s in levels for normal in np.eye(2) for x in own]
        return np.savetxt("ask.txt", rows, "%.17g")
    names = Path("values.txt").read_text().partition("\n")[0].split()
    values = np.loadtxt("values.txt", skiprows=1).reshape(len(levels), 2, len(own), -1)

    def take(function, name, table):
        function.x.array[:] = table[:, names.index(f"{name}_x") :][:, :2].ravel()
        return function

    force, stress_x, stress_y, given = (fem.Function(D) for _ in range(4))
    wind, past, last, walls = (fem.Function(W) for _ in range(4))
    nu, rate, convects = (fem.Constant(grid, float(job[k])) for k in ("nu", "dt", "nonlinear"))
    (u, p), (v, q), n = ufl.TrialFunctions(W), ufl.TestFunctions(W), ufl.FacetNormal(grid)
    w = convects * ufl.split(wind)[0]
    a = (dot(rate * u + grad(u) * w + div(w) * u / 2, v) - p * div(v) - q * div(u)) * dx
    a += nu * inner(grad(u) + grad(u).T, grad(v)) * dx
    ds = ufl.Measure("ds", grid, subdomain_data=marks)
    L = dot(force + ufl.split(past)[0], v) * dx + dot(stress_x * n[0] + stress_y * n[1], v) * ds(2)
    fixed = [fem.locate_dofs_topological(W.sub(0), 1, marks.find(1))]
    fixed += [W.sub(1).dofmap.cell_dofs(0)[:1]] * (2 not in marks.values)  # Pins the pressure.
    conditions = [fem.dirichletbc(walls, np.sort(np.hstack(fixed)))]
    problem = fem.petsc.LinearProblem(a, L, conditions, petsc_options=LU)
    last.sub(0).interpolate(take(given, "initial", values[0, 0]))
    before = last.x.array.copy()

    points = np.loadtxt("points.txt", skiprows=1)
    cells = np.argsort(grid.topology.original_cell_index)[points[:, 2].astype(int) - 1]
    uh, ph = ufl.split(last)
    wanted = ufl.as_vector([*uh, ph, *grad(uh[0]), *grad(uh[1])])
    output = fem.Function(fem.VectorFunctionSpace(grid, ("DG", 2), dim=7))
    expression = fem.Expression(wanted, output.function_space.element.interpolation_points())
    for step, (table, turned) in zip(levels, values, strict=True):
        take(force, "force", table), take(stress_x, "traction", table)
        take(stress_y, "traction", turned)
        walls.sub(0).interpolate(take(given, "velocity", table))
        new, old, older = np.array([[0, 0, 0], [1, 1, 0], [1.5, 2, -0.5]][min(step, 2)]) / (dt or 1)
        rate.value, past.x.array[:] = new, old * last.x.array + older * before
        for _ in range(100):
            x = problem.solve().x.array
            change, wind.x.array[:] = abs(x - wind.x.array).max(), x
            if not convects.value or change <= 1e-11 * abs(x).max():
                break
        else:
            sys.exit("Picard's iteration does not converge")
        before, last.x.array[:] = last.x.array.copy(), x
        if step >= int(job["first"]):
            output.interpolate(expression)
            rows = output.eval(points * [1, 1, 0], cells)
            np.savetxt(f"fields-{step}.txt", rows, "%.17g", header="u v p dudx dudy dvdx dvdy")


for folder in sys.stdin:
    os.chdir(folder.rstrip("\n"))
    solve_job()
    print("flowverify done", flush=True)
