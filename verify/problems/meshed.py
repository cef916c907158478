"""Domains that come with their own mesh, whose sides have names."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from manufactured.errors import InputError
from verify.problems.curved import Curvature
from verify.problems.domain import SIDES_BY_AXIS, Domain
from verify.problems.triangulation import SIMPLEX, Floats, Indices, Triangulation

UNNAMED = "unnamed"
_FLAT = 1e-9
_FEW_PAIRS = 200_000


@dataclass(frozen=True)
class Circle:
    """A side that is bent onto this circle, so that its cells are curved."""

    side: str
    x: float
    y: float
    radius: float


@dataclass(frozen=True, kw_only=True)
class MeshedDomain(Domain):
    # It stands for the arrays in comparisons and cache keys.
    digest: str
    circle: Circle | None
    mesh: Triangulation = field(compare=False, repr=False)
    facets: Mapping[str, Indices] = field(compare=False, repr=False)
    # Of cells of second order. `mesh` has them straight.
    curvature: Curvature | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of(
        cls,
        mesh: Triangulation,
        named: Mapping[str, Indices],
        circle: Circle | None = None,
        curvature: Curvature | None = None,
    ) -> "MeshedDomain":
        """Names of facets inside the domain are left out. The rest of the boundary is `unnamed`."""
        boundary = {tuple(sorted(facet)): facet for facet in mesh.boundary_facets().tolist()}
        owner = dict.fromkeys(boundary, UNNAMED)
        for name, facets in named.items():
            for facet in filter(owner.__contains__, map(tuple, np.sort(facets, axis=1).tolist())):
                if owner[facet] not in (UNNAMED, name):
                    raise InputError(f"a boundary facet is in both {owner[facet]} and {name}")
                owner[facet] = name
        sides = {
            name: np.array([boundary[facet] for facet in owner if owner[facet] == name])
            for name in sorted(set(owner.values()))
        }
        content = mesh.points.tobytes() + mesh.cells.tobytes() + repr(owner).encode()
        content += curvature.nodes.tobytes() if curvature else b""
        bounds = tuple((float(axis.min()), float(axis.max())) for axis in mesh.points.T)
        digest = hashlib.sha256(content).hexdigest()[:16]
        return cls(
            bounds, digest=digest, circle=circle, mesh=mesh, facets=sides, curvature=curvature
        )

    @property
    def is_curved(self) -> bool:
        return bool(self.circle or self.curvature)

    def _points_of(self, facets: Indices) -> Floats:
        """Their vertices and, if they may be curved, their centres."""
        vertices = self.mesh.points[np.unique(facets)]
        if self.curvature is None:
            return vertices
        centres = self.mesh.points[facets].mean(axis=1)
        return np.vstack([vertices, centres + self.curvature.shift(centres[:, None])[:, 0]])

    @property
    def volume(self) -> float:
        return float(self.mesh.volumes(self.mesh.cells).sum())

    @property
    def boxes(self) -> float:
        return len(self.mesh.cells) / (
            math.factorial(self.dim) if self.mesh.shape == SIMPLEX else 1
        )

    @property
    def sides(self) -> tuple[str, ...]:
        return tuple(self.facets)

    @property
    def planes(self) -> dict[str, tuple[int, float]]:
        """Of the sides that lie in a plane along the axes."""
        tolerance = 1e-12 * np.ptp(self.mesh.points)
        return {
            side: (axis, float(coordinates[0]))
            for side, facets in self.facets.items()
            for axis, coordinates in enumerate(self._points_of(facets).T)
            if np.ptp(coordinates) <= tolerance
        }

    @property
    def normals(self) -> dict[str, Floats]:
        found = {}
        for side, facets in self.facets.items():
            points = self._points_of(facets)
            offsets = points - points.mean(axis=0)
            normal = np.linalg.svd(offsets, full_matrices=False)[2][-1]
            # Mesh files often keep fewer digits than a float has.
            if abs(offsets @ normal).max() <= _FLAT * np.ptp(points, axis=0).max():
                found[side] = normal
        return found

    def points_on(self, side: str) -> Floats:
        centres = self.mesh.points[self.facets[side]].mean(axis=1)
        return centres[:: 1 + len(centres) // 50]

    def cut(self, n: int) -> Triangulation:
        """With every edge cut into n."""
        if n & (n - 1):
            raise InputError(f"on a given mesh n cuts each edge, and must be 1, 2, 4, ..., not {n}")
        mesh = self.mesh
        for _ in range(n.bit_length() - 1):
            mesh = mesh.refined()
        return mesh

    def on_sides(self, corners: Floats) -> dict[str, NDArray[np.bool_]]:
        names, centres = [], []
        growth = len(corners) // sum(map(len, self.facets.values()))
        for side, facets in self.facets.items():
            surface = replace(self.mesh, cells=facets)
            while len(surface.cells) < growth * len(facets):
                surface = surface.refined()
            names += [side] * len(surface.cells)
            centres.append(surface.points[surface.cells].mean(axis=1))
        nearest = np.array(names)[_nearest(np.vstack(centres), corners.mean(axis=1))]
        return {side: nearest == side for side in self.facets}

    def interior_points(self) -> Floats:
        centres = self.mesh.points[self.mesh.cells].mean(axis=1)
        return centres[:: 1 + len(centres) // 50]

    def __str__(self) -> str:
        return f"a mesh of {len(self.mesh.cells)} cells in {super().__str__()}"


def _nearest(among: Floats, points: Floats) -> Indices:
    if len(among) * len(points) <= _FEW_PAIRS:
        return np.linalg.norm(points[:, None] - among, axis=2).argmin(axis=1)
    from scipy.spatial import KDTree  # slow to load

    return KDTree(among).query(points)[1]


def tensor_domain(x: Sequence[float] | Floats, y: Sequence[float] | Floats) -> MeshedDomain:
    """The rectangles between these lines, each cut from lower left to upper right."""
    number = np.arange(len(x) * len(y)).reshape(len(x), len(y))
    low, right, high, up = number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:]
    cells = np.stack([low, right, high, low, high, up], axis=-1).reshape(-1, 3)
    points = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1).reshape(-1, 2).astype(float)
    lines = number[0], number[-1], number[:, 0], number[:, -1]
    names = (*SIDES_BY_AXIS[0], *SIDES_BY_AXIS[1])
    sides = {
        name: np.column_stack([line[:-1], line[1:]])
        for name, line in zip(names, lines, strict=True)
    }
    return MeshedDomain.of(Triangulation(points, cells), sides)
