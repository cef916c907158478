"""The benchmark flows. They have boundary data, and no exact solution."""

import math

import numpy as np
import sympy as sp
from sympy import Rational

from manufactured.calculus import x, y
from manufactured.equations import Equations
from manufactured.solutions import Flow
from verify.problems.domain import Domain
from verify.problems.meshed import Circle, MeshedDomain, tensor_domain
from verify.problems.problem import Problem
from verify.problems.triangulation import Triangulation

_NAVIER_STOKES = Equations("navier-stokes")
_NO_FORCE = (sp.S.Zero, sp.S.Zero)
# Tells a point on a side from one near it.
_HAIR = Rational(1, 10**9)

CYLINDER = Circle("cylinder", 0.2, 0.2, 0.05)


def graded_square(n: int) -> MeshedDomain:
    """Finer towards the walls, where a cavity's layers are."""
    lines = (1 - np.cos(np.linspace(0, math.pi, n + 1))) / 2
    return tensor_domain(lines, lines)


def cavity(reynolds: float, domain: Domain, ramped: bool = False) -> Problem:
    """The lid has u = 1, and its corners are at rest. Montlaur's (2009) ramps up over 0.1."""
    edge = Rational(1, 10) if ramped else _HAIR
    left, right = (10 * x, 10 - 10 * x) if ramped else (0, 0)
    lid = sp.Piecewise((0, y < 1 - _HAIR), (left, x < edge), (right, x > 1 - edge), (1, True))
    return Problem(
        _NAVIER_STOKES, domain, Flow((lid, 0)), 1 / reynolds, force=_NO_FORCE, name="cavity"
    )


def cylinder(segments: int) -> Problem:
    """Case 2D-1 of Schaefer and Turek (1996), with this many cells round the cylinder."""
    height = Rational(41, 100)
    inflow = sp.Piecewise((0, x > _HAIR), (Rational(6, 5) * y * (height - y) / height**2, True))
    domain = _channel_with_disc(segments)
    problem = Problem(
        _NAVIER_STOKES, domain, Flow((inflow, 0)), 0.001, force=_NO_FORCE, name="cylinder"
    )
    return problem.with_boundary({"right": "traction"})


def _channel_with_disc(segments: int) -> MeshedDomain:
    from netgen.geom2d import SplineGeometry  # slow to load, and most runs do without it

    geometry, angles = SplineGeometry(), -2 * np.pi * np.arange(segments) / segments
    geometry.AddRectangle((0, 0), (2.2, 0.41))
    ring = [CYLINDER.x, CYLINDER.y] + CYLINDER.radius * np.column_stack(
        [np.cos(angles), np.sin(angles)]
    )
    corners = [geometry.AppendPoint(*point) for point in ring]
    for start, end in zip(corners, [*corners[1:], corners[0]], strict=True):
        geometry.Append(["line", start, end])
    made = geometry.GenerateMesh(maxh=1.6 / segments)
    cells = made.Elements2D().NumPy()["nodes"][:, :3].astype(np.intp) - 1
    mesh = Triangulation(np.array(made.Coordinates())[:, :2], cells)
    facets = mesh.boundary_facets()
    sides = {
        name: facets[on]
        for name, on in Domain(((0, 2.2), (0, 0.41))).on_sides(mesh.points[facets]).items()
    }
    near = np.linalg.norm(mesh.points[facets[:, 0]] - [CYLINDER.x, CYLINDER.y], axis=1) < 0.1
    return MeshedDomain.of(mesh, sides | {CYLINDER.side: facets[near]}, CYLINDER)


def porous_channel(rows: int, voids: bool = True) -> Problem:
    """Montlaur (2009), section 2.3.4, with nu = 1 and a flux of 1. `rows` is a multiple of 6."""
    # The drag is nu / permeability, so 0 where the permeability is infinite.
    in_line = sp.Piecewise((0, y < Rational(1, 3)), (0, y > Rational(2, 3)), (100, True))
    block = (
        sp.Piecewise((100, x < Rational(7, 2)), (100, x > Rational(13, 2)), (in_line, True))
        if voids
        else 100
    )
    drag = sp.Piecewise((0, x < Rational(5, 2)), (0, x > Rational(15, 2)), (block, True))
    domain = tensor_domain(np.linspace(0, 10, 10 * rows // 3 + 1), np.linspace(0, 1, rows + 1))
    equations = Equations("brinkman", permeability=sp.Pow(drag, -1, evaluate=False))
    return Problem(
        equations, domain, Flow((6 * y * (1 - y), 0)), force=_NO_FORCE, name="porous-channel"
    )
