from pathlib import Path

import meshio
import numpy as np
import pytest
from netgen import occ

from verify.problems.domain import Domain
from verify.problems.meshes import MeshSpec

PROBLEM = """
equations = "stokes"
mesh = "{mesh}"
nu = 1
velocity = {velocity}
pressure = "x - y"
[boundary]
{boundary}
"""
# A trapezoid, so that one side lies along no axis.
GMSH = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
3
1 1 "Out flow (2)"
1 2 "floor"
2 3 "fluid"
$EndPhysicalNames
$Nodes
6
1 0 0 0
2 2 0 0
3 1 1 0
4 0 1 0
5 0.7 0.5 0
9 7 7 0
$EndNodes
$Elements
6
1 1 2 1 1 2 3
2 1 2 2 2 1 2
3 2 2 3 1 1 2 5
4 2 2 3 1 2 3 5
5 2 2 3 1 3 4 5
6 2 2 3 1 4 1 5
$EndElements
"""


def solve(command, mesh, boundary, *options, velocity='["x^2", "-2*x*y"]', method="taylor-hood"):
    Path("case/problem.toml").write_text(
        PROBLEM.format(mesh=mesh, velocity=velocity, boundary=boundary)
    )
    return command("solve", method, "case/problem.toml", "--n", 2, *options, "--json")


@pytest.fixture(autouse=True)
def folder(command):
    Path("case").mkdir()


@pytest.mark.parametrize("form", ["plain", "windows", "binary"])
@pytest.mark.parametrize("method", ["taylor-hood", "hdiv-dg", "scott-vogelius"])
def test_a_gmsh_mesh_with_named_sides_is_exact_on_polynomials(command, form, method):
    Path("case/a.msh").write_text(GMSH, newline="\r\n" if form == "windows" else "\n")
    if form == "binary":
        meshio.gmsh.write("case/a.msh", meshio.read("case/a.msh"), "2.2", binary=True)
    result = solve(command, "a.msh", '"Out flow (2)" = "traction"\nfloor = "slip"', method=method)
    assert max(result.json["errors"].values()) < 1e-10
    # With no open side there is one more unknown, for the mean pressure.
    assert solve(command, "a.msh", "", method=method).json["ndof"] == result.json["ndof"] + 1


@pytest.mark.parametrize(
    "method", ["taylor-hood", "scott-vogelius", "hdiv-dg", "dg1", "hdg", "mcs"]
)
def test_slip_on_an_oblique_side(command, method):
    Path("case/a.msh").write_text(GMSH)
    along = '["(x + y - 2)^2 + 1", "-(x + y - 2)^2 - 1"]'
    result = solve(command, "a.msh", '"Out flow (2)" = "slip"', velocity=along, method=method)
    assert max(result.json["errors"].values()) < 1e-10


@pytest.mark.parametrize("dim", [2, 3])
def test_a_netgen_mesh(command, dim):
    shape = occ.Circle((0, 0), 1).Face() if dim == 2 else occ.Box((0, 0, 0), (1, 1, 1))
    (shape.edges if dim == 2 else shape.faces).Max(occ.X).name = "outlet"
    occ.OCCGeometry(shape, dim=dim).GenerateMesh(maxh=1).Save("case/a.vol")
    velocity = '["y", "x"]' if dim == 2 else '["y", "z", "x"]'
    boundary = 'outlet = "velocity"' if dim == 2 else 'outlet = "traction"'
    result = solve(command, "a.vol", boundary, velocity=velocity, method="mini")
    assert max(result.json["errors"].values()) < 1e-10
    Path("case/a.vol").write_text("not a mesh")
    assert solve(command, "a.vol", boundary, velocity=velocity).status == 2


@pytest.mark.parametrize(
    ("old", "new", "boundary", "message"),
    [
        ("", "", 'flor = "slip"', "Did you mean floor"),
        ("", "", '"Out flow (2)" = "slip"', "crosses it"),
        ("", "", 'unnamed = "slip"', "one plane"),
        ("", "", 'floor = "periodic"', "only a box"),
        ("5 0.7 0.5", "5 0.7 1.5", "", "inverted or flat, the first at"),
        ("5 0.7 0.5", "5 0.7 0", "", "inverted or flat"),
        ("6 2 2 3 1 4 1 5", "6 3 2 3 1 4 1 5 9", "", "quad and triangle cells"),
        ("$Nodes\n6", "$Nodes\nsix", "", "damaged"),
    ],
)
def test_a_bad_mesh_or_name_is_refused_with_the_cause(command, old, new, boundary, message):
    Path("case/a.msh").write_text(GMSH.replace(old, new))
    result = solve(command, "a.msh", boundary)
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert message in result.err


@pytest.mark.parametrize("name", ["flow.vtu", "flow.vtk"])
def test_vtk_holds_the_fields_cell_by_cell(command, name):
    Path("case/a.msh").write_text(GMSH)
    assert solve(command, "a.msh", '"Out flow (2)" = "traction"', "--vtk", name).status == 0
    grid = meshio.read(name)
    x, y, _ = grid.points.T
    assert grid.point_data["velocity"] == pytest.approx(np.column_stack([x**2, -2 * x * y, 0 * x]))
    assert grid.point_data["pressure"].ravel() == pytest.approx(x - y)
    assert grid.point_data["vorticity"].ravel() == pytest.approx(-2 * y)
    corners = grid.points[grid.cells_dict["triangle"], :2]
    assert abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / 2 == pytest.approx(1.5)


def test_vtk_in_3d(command):
    options = "--n 2 --stepper bdf1 --dt 0.1 --t-end 0.1 --vtk flow.vtu"
    assert command("solve", "taylor-hood", "ethier-steinman", *options.split()).status == 0
    cells = len(MeshSpec(2).triangulate(Domain.unit(3)).cells)
    assert meshio.read("flow.vtu").cells_dict["tetra"].shape == (8 * cells, 4)
