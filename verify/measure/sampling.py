"""Values of discrete fields at points. Nothing is averaged, so jumps stay jumps."""

from collections.abc import Sequence

import ngsolve as ng
import numpy as np

from verify.methods.fields import CF
from verify.problems.triangulation import Floats


def at_points(mesh: ng.Mesh, field: CF, points: Floats) -> Floats:
    """A row for each point, with NaN outside the mesh."""
    places = mesh(*np.ascontiguousarray(points.T, dtype=float))
    inside = places["nr"] >= 0
    values = np.full((len(points), field.dim), np.nan)
    values[inside] = field(places[inside])
    return values


def pixel_centres(bounds: Sequence[float], pixels: int) -> tuple[Floats, Floats]:
    """x and y by row and column, for about this many square pixels."""
    left, right, bottom, top = bounds
    side = np.sqrt((right - left) * (top - bottom) / pixels)
    x, y = (
        low + (np.arange(count) + 0.5) * (high - low) / count
        for low, high in ((left, right), (bottom, top))
        for count in [round((high - low) / side)]
    )
    across, up = np.meshgrid(x, y)
    return across, up


def raster(mesh: ng.Mesh, field: CF, bounds: Sequence[float], pixels: int = 25_000) -> Floats:
    x, y = pixel_centres(bounds, pixels)
    return at_points(mesh, field, np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
