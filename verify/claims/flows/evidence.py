"""Benchmark values against published ones, and pictures of the flows."""

from collections.abc import Mapping

import numpy as np
from contourpy import contour_generator

from verify.judge.picture import Picture
from verify.judge.verdict import Value, Verdict, decided
from verify.measure.flow_features import Snapshot
from verify.measure.sampling import pixel_centres, raster

_PIXELS = 30_000
_STREAMLINES = 9


def agrees(
    pairs: Mapping[str, tuple[float, float]],
    tolerance: float | Mapping[str, float],
    relative: bool = True,
) -> Verdict:
    """Each pair is the computed value and the published one."""
    rows: list[dict[str, Value]] = []
    findings, holds = [], True
    for name, (computed, published) in pairs.items():
        deviation = (computed - published) / (abs(published) if relative else 1)
        allowed = tolerance[name] if isinstance(tolerance, Mapping) else tolerance
        holds &= bool(abs(deviation) <= allowed)
        rows.append(
            {
                "quantity": name,
                "computed": f"{computed:.7g}",
                "published": f"{published:.7g}",
                "deviation": deviation,
                "allowed": allowed,
            }
        )
        findings.append(f"{name} {computed:.6g} ({deviation:+.1e})")
    verdict = decided(holds, ", ".join(findings))
    verdict.table.extend(rows)
    return verdict


def pictures(flow: Snapshot, label: str, bounds: list[float]) -> list[Picture]:
    """Speed with streamlines, vorticity and pressure. Singular corners are off the scales."""
    x, y = pixel_centres(bounds, _PIXELS)
    u = flow.fields.u.value
    squares, psi, vorticity, pressure = (
        raster(flow.mesh, field, bounds, _PIXELS)
        for field in (u * u, flow.stream_function, flow.vorticity, flow.pressure)
    )
    # Equal areas between the lines show the slow eddies too.
    levels = np.nanquantile(psi, [0.005, *np.linspace(0, 1, _STREAMLINES + 2)[1:-1], 0.975, 0.995])
    contours = contour_generator(x, y, np.ma.masked_invalid(psi), line_type="Separate")
    lines = [
        np.vstack([line[::3], line[-1:]]).round(3).ravel().tolist()
        for level in levels
        for line in map(np.asarray, contours.lines(level))
    ]
    return [
        Picture.of(f"{label}: speed, streamlines", bounds, np.sqrt(squares), lines=lines),
        *(
            Picture.of(
                f"{label}: {name}", bounds, values, tuple(np.nanquantile(values, (0.03, 0.97)))
            )
            for name, values in (("vorticity", vorticity), ("pressure", pressure))
        ),
    ]
