"""Errors against the exact solution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import ngsolve as ng

from verify.methods.assembly import integrate
from verify.methods.fields import CF, Field, State
from verify.problems.meshed import MeshedDomain
from verify.problems.triangulation import SIMPLEX
from verify.solve.errors import SolveError
from verify.solve.evolution import Level
from verify.solve.system import System

# With less, the rule's points are too near those at which a discrete solution superconverges.
_ERROR_BONUS = 8


@dataclass(frozen=True)
class Norms:
    """A scalar takes the velocity's place."""

    velocity_l2: float
    # The seminorm, summed cell by cell.
    velocity_h1: float
    pressure_l2: float
    divergence_l2: float


def kinematic_pressure(system: System, state: State) -> CF:
    share = system.method.kinetic_share if system.problem.equations.nonlinear else 0.0
    return state.p.value - share / 2 * (state.u.value * state.u.value)


def own_errors(system: System, level: Level) -> dict[str, float]:
    """In the norms that the method adds. Those named for the pressure are at the stage's time."""
    s = system.with_data.exact_to(2 * system.method.degree(system.problem.dim) + _ERROR_BONUS)
    exact, u, p = s.data, system.fields(level.state).u, system.fields(level.stage).p
    shift = ng.Parameter(0.0)
    facet = None if p.facet is None else p.facet - exact.p.value - shift
    on_facets = None if u.facet is None else u.facet - exact.u.value
    error = State(
        Field(u.value - exact.u.value, u.grad - exact.u.grad, on_facets),
        Field(p.value - exact.p.value - shift, p.grad - exact.p.grad, facet),
    )
    squares, errors = system.method.own_norms(s, error), {}
    if u.extra is not None:
        third = u.extra - exact.u.extra
        squares = {**squares, "extra_l2": s.cells(ng.InnerProduct(third, third))}
    if squares and system.problem.pressure_is_free:
        system.time.Set(level.stage_time)
        volume, offset = _integrals(system, ng.CF(1.0), error.p.value)
        shift.Set(offset / volume)
    for name, square in squares.items():
        system.time.Set(level.stage_time if "pressure" in name else level.time)
        errors[name] = math.sqrt(max(integrate(s, square), 0.0))
    return errors


def errors_and_sizes(system: System, level: Level) -> tuple[Norms, Norms]:
    """The errors, and the same norms of the exact solution (for divergence, of its gradient)."""
    exact, u = system.with_data.data, _quick_to_evaluate(system, system.fields(level.state).u)
    fields = [u.value - exact.u.value, exact.u.value, u.grad - exact.u.grad, exact.u.grad]
    system.time.Set(level.time)
    if system.problem.equations.scalar:
        norms = _norms(system, fields)
        return Norms(norms[0], norms[2], 0.0, 0.0), Norms(norms[1], norms[3], 0.0, 0.0)
    kinematic = kinematic_pressure(system, system.fields(level.stage))
    pressures = [kinematic - exact.p.value, exact.p.value]
    if level.stage_time == level.time:
        norms = _norms(system, [*fields, u.div], pressures)
    else:
        norms = _norms(system, [*fields, u.div])
        system.time.Set(level.stage_time)
        norms += _norms(system, [], pressures)
    return Norms(norms[0], norms[2], norms[5], norms[4]), Norms(
        norms[1], norms[3], norms[6], norms[3]
    )


def _quick_to_evaluate(system: System, u: Field) -> Field:
    """NGSolve differences an H(div) function for its gradient, which is slow."""
    grid, spaces = system.bilinear.grid, system.spaces
    is_curved = isinstance(grid.domain, MeshedDomain) and grid.domain.is_curved
    is_plain = grid.triangulation.shape == SIMPLEX and not is_curved
    if not (is_plain and system.problem.dim == 3 and spaces.velocity[0].type.endswith("hdivho")):
        return u
    # One degree more holds Raviart-Thomas functions too.
    copy = ng.GridFunction(ng.VectorL2(grid.mesh, order=spaces.velocity[0].globalorder + 1))
    copy.Set(u.value)
    return Field.of([copy])


def _integrals(system: System, *integrands: CF, order: int | None = None) -> list[float]:
    """In one pass, so that what they share is evaluated once."""
    order = order or 2 * system.method.degree(system.problem.dim) + _ERROR_BONUS
    totals = list(ng.Integrate(ng.CF(integrands).Compile(), system.with_data.mesh, order=order))
    if not all(map(math.isfinite, totals)):
        raise SolveError("the error is not finite; is the exact solution defined everywhere?")
    return totals


def _norms(system: System, fields: Sequence[CF], pressures: Sequence[CF] = ()) -> list[float]:
    """A pressure that is free counts at zero mean."""
    is_free = bool(pressures) and system.problem.pressure_is_free
    if is_free:
        # Less a rough mean, taking off the rest costs no digits.
        volume, *totals = _integrals(system, ng.CF(1.0), *pressures, order=2)
        pressures = [p - total / volume for p, total in zip(pressures, totals, strict=True)]
    squares = [ng.InnerProduct(field, field) for field in (*fields, *pressures)]
    volume, *totals = _integrals(system, ng.CF(1.0), *squares, *pressures)
    found = totals[: len(squares)]
    for index, total in enumerate(totals[len(squares) :] if is_free else ()):
        found[len(fields) + index] -= total**2 / volume
    return [math.sqrt(max(square, 0.0)) for square in found]
