"""The benchmark flows. They have boundary data, and no exact solution."""

import math
from functools import partial

import numpy as np
import sympy as sp
from sympy import Rational

from manufactured.calculus import x, y
from manufactured.equations import Equations
from manufactured.solutions import Flow
from verify.problems.deferred import deferred
from verify.problems.domain import Domain
from verify.problems.meshed import MeshedDomain, tensor_domain
from verify.problems.problem import Problem

_NO_FORCE = (sp.S.Zero, sp.S.Zero)
# Tells a point on a side from one near it.
HAIR = Rational(1, 10**9)


def driven(name: str, domain: Domain, u: sp.Expr, nu: float) -> Problem:
    """Navier-Stokes flow with no force. Its initial and boundary velocity is (u, 0)."""
    equations = Equations("navier-stokes")
    return Problem(equations, domain, Flow((u, 0)), nu, force=_NO_FORCE, name=name)


def graded_square(n: int) -> MeshedDomain:
    """Finer towards the walls, where a cavity's layers are."""
    lines = (1 - np.cos(np.linspace(0, math.pi, n + 1))) / 2
    return tensor_domain(lines, lines)


def cavity(reynolds: float, domain: Domain, ramped: bool = False) -> Problem:
    """The lid has u = 1, and its corners are at rest. Montlaur's (2009) ramps up over 0.1."""
    edge = Rational(1, 10) if ramped else HAIR
    left, right = (10 * x, 10 - 10 * x) if ramped else (0, 0)
    lid = sp.Piecewise((0, y < 1 - HAIR), (left, x < edge), (right, x > 1 - edge), (1, True))
    return driven("cavity", domain, lid, 1 / reynolds)


def backward_step(reynolds: float, columns: int, rows: int) -> Problem:
    """Labeur and Wells (2012), section 7.3. The channel is 1 high, and the step half that."""
    inflow = sp.Piecewise((0, x > HAIR), (0, y < Rational(1, 2)), (8 * (2 * y - 1) * (1 - y), True))
    box = Domain(((0, 15), (0, 1)))
    domain = deferred(box, partial(_rectangles, box, columns, rows))
    # Re goes by the mean inflow, which is 2/3.
    problem = driven("backward step", domain, inflow, 2 / (3 * reynolds))
    return problem.with_boundary({"right": "traction"})


def _rectangles(box: Domain, columns: int, rows: int) -> MeshedDomain:
    along_x, along_y = box.bounds
    return tensor_domain(np.linspace(*along_x, columns + 1), np.linspace(*along_y, rows + 1))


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
    domain = _rectangles(Domain(((0, 10), (0, 1))), 10 * rows // 3, rows)
    equations = Equations("brinkman", permeability=sp.Pow(drag, -1, evaluate=False))
    return Problem(
        equations, domain, Flow((6 * y * (1 - y), 0)), force=_NO_FORCE, name="porous-channel"
    )
