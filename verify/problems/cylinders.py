"""Flows past a cylinder, on meshes whose cells are bent onto it."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import sympy as sp
from sympy import Rational

from manufactured.calculus import t, x, y
from verify.problems.deferred import deferred
from verify.problems.domain import Domain
from verify.problems.flows import HAIR, driven
from verify.problems.meshed import Circle, MeshedDomain
from verify.problems.problem import Problem
from verify.problems.triangulation import Triangulation

SIDE = "cylinder"
_CHANNEL, _HEIGHT = Domain(((0, 2.2), (0, 0.41))), Rational(41, 100)
_PROFILE = 4 * y * (_HEIGHT - y) / _HEIGHT**2
# The thesis does not give its domain. The diameter is 1.
_OPEN = Domain(((-10, 20), (-10, 10)))
_WAKE = [(float(behind), 0.0) for behind in np.arange(1, 12, 0.5)]


def steady_channel(segments: int) -> Problem:
    """Case 2D-1 of Schaefer and Turek (1996), with this many cells round the cylinder."""
    return _channel("2D-1", Rational(3, 10), segments, open_end=True)


def pulsed_channel(segments: int, open_end: bool = True) -> Problem:
    """Case 2D-3. Chen et al. (2021) prescribe the profile at the outlet too."""
    return _channel("2D-3", Rational(3, 2) * sp.sin(sp.pi * t / 8), segments, open_end)


def _channel(name: str, peak: sp.Expr, segments: int, open_end: bool) -> Problem:
    disc = Circle(SIDE, 0.2, 0.2, 0.05)
    domain = deferred(_CHANNEL, partial(_less_disc, _CHANNEL, disc, segments, 1.6 / segments), disc)
    at_ends = sp.Piecewise((1, x < HAIR), (1, x > Rational(11, 5) - HAIR), (0, True))
    problem = driven(f"cylinder {name}", domain, peak * _PROFILE * at_ends, 0.001)
    return problem.with_boundary({"right": "traction"} if open_end else {})


def open_stream(reynolds: float, segments: int) -> Problem:
    """Montlaur (2009), section 3.2.3: u = 1 at the inlet and at first, and three open sides."""
    disc = Circle(SIDE, 0, 0, 0.5)
    domain = deferred(_OPEN, partial(_less_disc, _OPEN, disc, segments, 64 / segments, _WAKE), disc)
    stream = sp.Piecewise((0, x**2 + y**2 < Rational(251, 1000)), (1, True))
    problem = driven("open cylinder", domain, stream, 1 / reynolds)
    return problem.with_boundary(dict.fromkeys(("right", "top", "bottom"), "traction"))


def _less_disc(
    box: Domain, disc: Circle, segments: int, size: float, wake: Sequence[tuple[float, float]] = ()
) -> MeshedDomain:
    """Cells have the given size, and a quarter of it at the points of the wake."""
    # Slow to load, and most runs do without them.
    from netgen.geom2d import SplineGeometry
    from netgen.meshing import MeshingParameters

    geometry, angles = SplineGeometry(), -2 * np.pi * np.arange(segments) / segments
    geometry.AddRectangle(*zip(*box.bounds, strict=True))
    centre = np.array([disc.x, disc.y])
    ring = centre + disc.radius * np.column_stack([np.cos(angles), np.sin(angles)])
    corners = [geometry.AppendPoint(*point) for point in ring]
    for start, end in zip(corners, [*corners[1:], corners[0]], strict=True):
        geometry.Append(["line", start, end])
    sizes = MeshingParameters(maxh=size)
    for point in wake:
        sizes.RestrictH(*point, 0, size / 4)
    made = geometry.GenerateMesh(mp=sizes)
    cells = made.Elements2D().NumPy()["nodes"][:, :3].astype(np.intp) - 1
    mesh = Triangulation(np.array(made.Coordinates())[:, :2], cells)
    facets = mesh.boundary_facets()
    sides = {name: facets[on] for name, on in box.on_sides(mesh.points[facets]).items()}
    near = np.linalg.norm(mesh.points[facets[:, 0]] - centre, axis=1) < 2 * disc.radius
    return MeshedDomain.of(mesh, sides | {disc.side: facets[near]}, disc)
