"""Meshes as Gmsh 4.15 writes them: a quarter disc whose reversed arc is in two groups."""

import math
from pathlib import Path

import ngsolve as ng
import numpy as np
import pytest

from manufactured.errors import InputError
from verify.problems.mesh_files import read_mesh
from verify.problems.ngsolve_mesh import Grid

MESHES = Path(__file__).with_name("meshes")
SQUARE = """$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
4
1 0 0 0
2 1 0 1e-16
3 1 1 0
4 0 1 0
$EndNodes
$Elements
2
1 2 2 1 1 1 2 3
2 2 2 1 1 {}
$EndElements
"""


@pytest.mark.parametrize(
    "file", sorted(set(MESHES.iterdir()) - {MESHES / "third-order.msh"}), ids=lambda p: p.stem
)
def test_the_arc_keeps_its_condition_and_its_curve(file):
    domain = read_mesh(file, {"arc": "traction"})
    height = 0.6 if domain.dim == 3 else 1
    measures = []
    for n in (1, 2):
        mesh = Grid(domain.cut(n), domain).mesh
        arc = ng.Integrate(1, mesh, definedon=mesh.Boundaries("arc"), order=8)
        measures.append(np.array([ng.Integrate(1, mesh, order=8), arc]) / height)
    # Straight cells would be 4 % and 1 % off.
    assert measures[0] == pytest.approx([math.pi / 4, math.pi / 2], rel=3e-4)
    assert measures[1] == pytest.approx(measures[0], rel=1e-8)
    assert "arc" not in domain.normals


@pytest.mark.parametrize(
    ("name", "conditions", "message"),
    [
        ("third-order", {}, "first or second order"),
        ("2.2-binary", {"arc": "traction", "all": "velocity"}, "in both arc and all"),
    ],
)
def test_what_cannot_be_meant_is_refused(name, conditions, message):
    with pytest.raises(InputError, match=message):
        read_mesh(MESHES / f"{name}.msh", conditions)


def test_a_group_has_its_number_too():
    assert read_mesh(MESHES / "2.2-binary.msh", {"1": "traction"}).sides == ("1", "all")


@pytest.mark.parametrize("cell", ["1 3 4", "1 4 3"])
def test_cells_may_run_either_way_round(tmp_path, cell):
    (tmp_path / "a.msh").write_text(SQUARE.format(cell))
    assert read_mesh(tmp_path / "a.msh").volume == pytest.approx(1)


def test_cells_that_overlap_are_refused(tmp_path):
    (tmp_path / "a.msh").write_text(SQUARE.format("1 2 4"))
    with pytest.raises(InputError, match="inverted or flat"):
        read_mesh(tmp_path / "a.msh")


def test_netgens_sides_have_numbers(tmp_path):
    from netgen.geom2d import SplineGeometry

    square = SplineGeometry()
    square.AddRectangle((0, 0), (1, 1), bcs=(1, 2, 3, 4))
    square.GenerateMesh(maxh=0.5).Save(str(tmp_path / "a.vol"))
    assert read_mesh(tmp_path / "a.vol", {"2": "traction"}).planes["2"] == (0, 1.0)
