"""Users' meshes, from Gmsh and Netgen."""

import json
import re
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from manufactured.errors import InputError, require_one_of
from verify.problems.boxes import ROUND_ORDER, BoxMesh
from verify.problems.curved import Curvature
from verify.problems.gmsh_reader import ONE_SHAPE, Content, read_gmsh
from verify.problems.meshed import UNNAMED, MeshedDomain
from verify.problems.triangulation import Indices, Triangulation

MAX_BYTES = 200_000_000


def side_name(name: object) -> str:
    """NGSolve takes names for patterns, so they keep only letters and digits."""
    return re.sub(r"[\W_]+", "-", str(name).strip().lower()).strip("-")


def read_mesh(path: Path, conditions: Mapping[str, str] | None = None) -> MeshedDomain:
    """Where groups of facets overlap, one that has a condition gives the side its name."""
    try:
        return _domain(_content(path), conditions or {})
    except InputError as error:
        raise InputError(f"the mesh {path.name}: {error}") from None


def _content(path: Path) -> Content:
    gmsh = re.fullmatch(r"\.msh(2|22|4|40|41)?", path.suffix.lower())
    if not (gmsh or path.name.lower().endswith((".vol", ".vol.gz"))):
        raise InputError("it must be Gmsh's .msh, or Netgen's .vol or .vol.gz")
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"it is larger than the limit of {MAX_BYTES} bytes")
        return read_gmsh(path.read_bytes()) if gmsh else _from_netgen(path)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from None
    except Exception:
        raise InputError("it is damaged, or of another format") from None


def _from_netgen(path: Path) -> Content:
    words = [sys.executable, "-P", Path(__file__).with_name("netgen_reader.py"), path.absolute()]
    printed = subprocess.run(list(map(str, words)), capture_output=True, check=True, timeout=120)
    data = json.loads(printed.stdout.splitlines()[-1])
    dim = len(data["points"][0])
    if {len(cell) for cell in data["cells"]} not in ({dim + 1}, {2**dim}):
        raise InputError(ONE_SHAPE)
    points, cells, facets = (np.array(data[key]) for key in ("points", "cells", "facets"))
    groups = {
        name: facets[np.array(data[key]) == name]
        for key in ("names", "numbers")
        for name in dict.fromkeys(data[key])
    }
    return Content(points, cells, cells.shape[1], groups)


def _domain(content: Content, conditions: Mapping[str, str]) -> MeshedDomain:
    points, nodes = np.array(content.points, dtype=float), content.cells.astype(np.intp)
    if nodes.min() < 0 or nodes.max() >= len(points) or not np.isfinite(points).all():
        raise InputError("a cell has a vertex that the file does not list, or that is not finite")
    # Gmsh's older format repeats a cell for each physical group that has it.
    nodes = nodes[np.sort(np.unique(np.sort(nodes, axis=1), axis=0, return_index=True)[1])]
    cells = nodes[:, : content.corners]
    whole, used = Triangulation(points, cells), np.unique(cells)
    if cells.shape[1] > points.shape[1] + 1:
        whole = BoxMesh(points, cells[:, np.argsort(ROUND_ORDER[cells.shape[1]])])
    _require_untangled(whole)
    curvature = Curvature.of(points[nodes], content.corners)
    number = np.full(len(points), -1)
    number[used] = np.arange(len(used))
    sides = _sides(whole, content.groups, conditions)
    named = {name: number[facets] for name, facets in sides.items()}
    return MeshedDomain.of(whole.reordered(used), named, curvature=curvature)


def _sides(
    mesh: Triangulation, groups: Mapping[str, Indices], conditions: Mapping[str, str]
) -> dict[str, Indices]:
    """Each boundary facet in one of them at most."""
    boundary = set(map(tuple, np.sort(mesh.boundary_facets()).tolist()))
    members: dict[str, set[tuple[int, ...]]] = {}
    for name, facets in groups.items():
        if own := boundary.intersection(map(tuple, np.sort(facets).tolist())):
            members.setdefault(side_name(name), set()).update(own)
    if rest := boundary.difference(*members.values()):
        members.setdefault(UNNAMED, set()).update(rest)
    members.pop("", None)
    if conditions and set(members) == {UNNAMED} != set(conditions):
        raise InputError(
            f"it has no side {min(conditions)!r}, nor any other group of facets; in format 2.2, "
            "Gmsh drops them if it saves all elements"
        )
    for name in conditions:
        require_one_of("side", name, members)
    owner: dict[tuple[int, ...], str] = {}
    for name in [*conditions, *(name for name in members if name not in conditions)]:
        for facet in members[name]:
            first = owner.setdefault(facet, name)
            if name in conditions and conditions[first] != conditions[name]:
                raise InputError(
                    f"a boundary facet is in both {first} and {name}, whose conditions differ; "
                    "a side that is not listed has the velocity"
                )
    owned = {
        name: [f for f in sorted(facets) if owner[f] == name] for name, facets in members.items()
    }
    return {name: np.array(facets) for name, facets in owned.items() if facets}


def _require_untangled(mesh: Triangulation) -> None:
    """Cells may run either way round, but two must not lie on one side of a facet."""
    shapes, centres = mesh.orientations(), mesh.points[mesh.cells].mean(axis=1)
    signed = (shapes * np.sign(shapes.sum(axis=1, keepdims=True))).min(axis=1)
    wrong = signed <= 1e-12 * mesh.diameters(mesh.cells) ** mesh.dim
    facets = np.sort(mesh.cell_facets())
    corners = mesh.points[facets]
    edges = corners[..., 1 : mesh.dim, :] - corners[..., :1, :]
    inward = centres[:, None] - corners.mean(axis=2)
    is_above = np.linalg.det(np.concatenate([edges, inward[:, :, None]], axis=2)) > 0
    seen = np.concatenate([facets, is_above[..., None]], axis=2).reshape(-1, facets.shape[2] + 1)
    _, which, counts = np.unique(seen, axis=0, return_inverse=True, return_counts=True)
    overlaps = (counts[which.ravel()] > 1).reshape(len(centres), -1).sum(axis=1)
    if (wrong := wrong if wrong.any() else overlaps >= max(overlaps.max(), 1)).any():
        centre = ", ".join(f"{value:.4g}" for value in centres[wrong.argmax()])
        raise InputError(f"{wrong.sum()} cell(s) are inverted or flat, the first at ({centre})")
