"""Finds where a user's solution jumps or has a pole, by following what switches inside it."""

from collections.abc import Iterator
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from manufactured.calculus import COORDINATES, gradient, t
from manufactured.errors import InputError
from manufactured.evaluable import values_of
from manufactured.precise import DIGITS, Precise
from verify.problems.domain import Domain
from verify.problems.meshed import MeshedDomain
from verify.problems.problem import Problem
from verify.problems.triangulation import Floats

_TIMES = (3 / 7, 1 / 70, 1.0)
_CROSSINGS_TRIED = 12
# Leaves 1e-18 of a segment. Across that, no layer that a float can describe changes much.
_HALVINGS = 60
_JUMP = 1e-4


def require_no_jumps(problem: Problem) -> None:
    """The forcing of a kink in the velocity would be a Dirac delta, which no formula has."""
    fields, dim = problem.fields, problem.dim
    scalar = problem.equations.scalar
    first, name = (fields.parts, "solution") if scalar else (fields.parts[:-1], "velocity")
    named = {name: first} | ({} if scalar else {"pressure": fields.parts[-1:]})
    if problem.equations.viscous:
        slopes = (problem.equations.viscosity * s for part in first for s in gradient(part, dim))
        named[f"{name}'s gradient"] = tuple(slopes)
    for what, parts in named.items():
        switches = sorted({each for part in parts for each in _switches(part)}, key=str)
        if switches and (place := _jump(problem, parts, switches)):
            where = ", ".join(f"{round(float(each), 12) + 0.0:.4g}" for each in place)
            hint = "; atan2 jumps along the negative x axis" * any(p.has(sp.atan2) for p in parts)
            raise InputError(f"the {what} jumps at ({where}), inside the domain{hint}")


def _switches(part: sp.Expr) -> Iterator[sp.Expr]:
    """Nothing jumps unless one of these changes its sign."""
    for each in sp.preorder_traversal(part):
        if not each.has(*COORDINATES):
            continue
        if isinstance(each, sp.Abs | sp.sign | sp.atan2):
            yield each.args[0]
        elif isinstance(each, sp.tan | sp.cot):
            yield sp.sin(2 * each.args[0])
        elif each.is_Pow and each.exp.is_negative:
            yield each.base.args[0] if isinstance(each.base, sp.Abs) else each.base
            if not each.exp.is_Integer:  # What stands under a root may only touch zero.
                yield from (slope for slope in gradient(each.base, 3) if slope.has(*COORDINATES))


def _jump(problem: Problem, parts: tuple[sp.Expr, ...], switches: list[sp.Expr]) -> list | None:
    starts, ends = _segments(problem.domain)
    symbols, field = (*COORDINATES[: problem.dim], t), Precise(parts, problem.nu, problem.dim)
    for switch in switches:
        precise = Precise(switch, problem.nu, problem.dim)
        for time in _TIMES if any(part.has(t) for part in parts) else _TIMES[:1]:
            here, there = (
                values_of([switch], problem.nu, symbols, [*e.T, time])[0] for e in (starts, ends)
            )
            crossing = np.flatnonzero((here > 0) != (there > 0))
            for index in np.random.default_rng(0).permutation(crossing)[:_CROSSINGS_TRIED]:
                far = [(*end[index].tolist(), time) for end in (starts, ends)]
                near = _closed_in(precise, *far)
                (a, b), outer = map(field.values, near), [v for e in far for v in field.values(e)]
                size = max((abs(v) for v in (*outer, *a, *b) if not mpmath.isnan(v)), default=0)
                if any(abs(one - other) > _JUMP * size for one, other in zip(a, b, strict=True)):
                    return list(near[0][:-1])
    return None


def _closed_in(switch: Precise, low: Any, high: Any) -> tuple[Any, Any]:
    """Two places on either side of its zero."""
    is_positive = switch.values(low)[0] > 0
    with mpmath.workdps(DIGITS):
        for _ in range(_HALVINGS):
            # Off centre, so as not to land on the zero itself.
            middle = [a + (mpmath.mpf(b) - a) * 0.4987 for a, b in zip(low, high, strict=True)]
            is_low = (switch.values(middle)[0] > 0) == is_positive
            low, high = (middle, high) if is_low else (low, middle)
    return low, high


def _segments(domain: Domain) -> tuple[Floats, Floats]:
    """Short ones that lie inside it, and cross any line through it."""
    if isinstance(domain, MeshedDomain):
        mesh, facets = domain.mesh, np.sort(domain.mesh.cell_facets())
        inner, owners = mesh.inner_points(), np.repeat(np.arange(len(facets)), facets.shape[1])
        flat = facets.reshape(len(owners), -1)
        order = np.lexsort(flat.T)
        is_shared = (flat[order[1:]] == flat[order[:-1]]).all(axis=1)
        corners = 0.999 * mesh.points[mesh.cells] + 0.001 * inner[:, None]
        starts = [inner[owners[order[1:][is_shared]]], np.repeat(inner, corners.shape[1], axis=0)]
        ends = [inner[owners[order[:-1][is_shared]]], corners.reshape(-1, domain.dim)]
        return np.vstack(starts), np.vstack(ends)
    ticks = [np.linspace(1e-7 * (1 + a), 1 - 3e-7, 24 + a) for a in range(domain.dim)]
    low, high = np.array(domain.bounds).T
    grid = low + (high - low) * np.stack(np.meshgrid(*ticks, indexing="ij"), axis=-1)
    lines = [np.moveaxis(grid, axis, 0) for axis in range(domain.dim)]
    return (
        np.vstack([line[:-1].reshape(-1, domain.dim) for line in lines]),
        np.vstack([line[1:].reshape(-1, domain.dim) for line in lines]),
    )
