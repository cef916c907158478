"""A Taylor-Hood Stokes solver in scikit-fem, with nothing of flowverify in it but its data.

    flowverify mms cellular-flow.toml --to numpy > exact.py
    flowverify external cellular-flow.toml --n 4 8 16 --expect 3 \\
        --command 'python skfem_stokes.py exact.py {n} {points} {output}'
"""

import runpy
import sys

import numpy as np
import skfem
from skfem.helpers import ddot, div, dot, grad

NU = 0.1

exact_file, n, points_file, output_file = sys.argv[1:]
exact = runpy.run_path(exact_file)
ticks = np.linspace(0, 1, int(n) + 1)
mesh = skfem.MeshTri.init_tensor(ticks, ticks)
velocity = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP2()), intorder=6)
pressure = velocity.with_element(skfem.ElementTriP1())

viscous = skfem.BilinearForm(lambda u, v, _: NU * ddot(grad(u), grad(v))).assemble(velocity)
constraint = skfem.BilinearForm(lambda u, q, _: -div(u) * q).assemble(velocity, pressure)
force = skfem.LinearForm(lambda v, at: dot(exact["forcing"](*at.x, 0), v)).assemble(velocity)

matrix = skfem.bmat([[viscous, constraint.T], [constraint, None]], "csr")
load = np.concatenate([force, pressure.zeros()])
known = np.concatenate([velocity.project(lambda x: exact["velocity"](*x, 0)), pressure.zeros()])
# One pressure is pinned. flowverify compares at zero mean.
fixed = np.append(velocity.get_dofs().flatten(), velocity.N)
solution = skfem.solve(*skfem.condense(matrix, load, x=known, D=fixed))

points = np.loadtxt(points_file, delimiter=",", skiprows=1).T
fields = [*velocity.split(solution[: velocity.N]), (solution[velocity.N :], pressure)]
columns = [basis.probes(points) @ values for values, basis in fields]
np.savetxt(output_file, np.column_stack(columns), delimiter=",", header="u,v,p", comments="")
