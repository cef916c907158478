"""The commands `solve`, `converge` and `infsup`."""

import gc
import sys
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from manufactured.errors import InputError, require_one_of
from verify.cli.options import Json, MethodName, Nu, Order, ProblemName, Settings, Sizes
from verify.cli.output import emit_json, finish, print_table, progress_bar, require_writable

if TYPE_CHECKING:
    from verify.measure.case import Case, Solved

StepperName = Annotated[str | None, typer.Option(help="See `list steppers`; default: bdf3.")]
Dt = Annotated[float | None, typer.Option(help="The time step; default: 0.01.")]
TEnd = Annotated[float | None, typer.Option(help="The final time; default: 1.")]
MeshKind = Annotated[
    str,
    typer.Option(
        help="structured, flipped, perturbed, stretched, unstructured or tiled; quadrilateral, "
        "or one of those with -quadrilateral after it."
    ),
]
Iteration = Annotated[str, typer.Option(help="tuned, newton, picard or stokes.")]


def solve(
    method: MethodName,
    problem: ProblemName,
    n: Annotated[int, typer.Option("--n", help="Squares a side.")],
    order: Order = None,
    nu: Nu = None,
    stepper: StepperName = None,
    dt: Dt = None,
    t_end: TEnd = None,
    settings: Settings = None,
    mesh: MeshKind = "structured",
    iteration: Iteration = "tuned",
    vtk: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save the fields for ParaView: .vtu or .vtk."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Solve one problem, and print its errors."""
    from verify.measure.vtk import SUFFIXES, write_vtk

    if vtk is not None:
        require_one_of("ending for --vtk", vtk.suffix.lower(), SUFFIXES)
        require_writable(vtk.absolute().parent)
    (case,) = _cases(method, problem, [n], order, nu, stepper, dt, t_end, settings, mesh, iteration)
    warnings = _warnings([case])
    solved = case.solve(partial(write_vtk, vtk) if vtk else None)
    errors = solved.all_errors
    if as_json:
        work = asdict(solved.work)
        sizes = {"ndof": solved.ndof, "global_ndof": solved.global_ndof} if solved.ndof else {}
        emit_json(
            {"case": str(case), **sizes, "errors": errors, "work": work, "warnings": warnings}
        )
    else:
        print(f"{case}\n")
        print_table([solved.size | errors])


def converge(
    method: MethodName,
    problem: ProblemName,
    n: Sizes,
    order: Order = None,
    nu: Nu = None,
    stepper: StepperName = None,
    dt: Dt = None,
    t_end: TEnd = None,
    settings: Settings = None,
    mesh: MeshKind = "structured",
    iteration: Iteration = "tuned",
    as_json: Json = False,
) -> None:
    """Solve on several meshes, and judge the promised orders or, with none, the optimal ones."""
    from verify.checks.accuracy import judge_orders
    from verify.methods.promises import Orders

    cases = _cases(method, problem, n, order, nu, stepper, dt, t_end, settings, mesh, iteration)
    promised = cases[0].method.promises.orders or Orders.optimal(cases[0].method.order)
    expected = promised.by_norm()
    solved: list[Solved] = []
    warnings = _warnings(cases)
    with progress_bar("solving") as progress:
        for case in cases:
            progress(len(solved), len(cases))
            solved.append(case.solve())
    sizes = [case.mesh.resolution for case in cases]
    verdict = judge_orders([1 / size for size in sizes], solved, expected)
    levels = list(zip(sizes, solved, strict=True))
    document = {
        "orders": {norm: verdict.values.get(f"{norm} order") for norm in expected},
        "expected": expected,
        "levels": [{"n": n, **s.size, "errors": s.all_errors} for n, s in levels],
        "warnings": warnings,
    }
    table: list[dict] = [{"n": n, **s.size, **s.all_errors} for n, s in levels]
    finish(replace(verdict, table=table), document, as_json)


def infsup(
    method: MethodName,
    n: Sizes,
    order: Order = None,
    settings: Settings = None,
    mesh: MeshKind = "structured",
    as_json: Json = False,
) -> None:
    """Count spurious pressure modes, and judge how the inf-sup constant scales."""
    from verify.checks.stability import judge_levels
    from verify.cli.choices import choose_method, split_settings
    from verify.measure.case import Case
    from verify.measure.spectra import at_rest, inf_sup
    from verify.problems.domain import Domain
    from verify.problems.meshes import mesh_family

    own, for_stepper = split_settings(settings, order)
    if for_stepper:
        raise InputError("the inf-sup test has no stepper to set")
    chosen = choose_method(method, own)
    levels = mesh_family(n, mesh)
    _require_room(Case(chosen, at_rest(Domain.unit()), levels[-1]))
    verdict = judge_levels([inf_sup(chosen, level) for level in levels])
    finish(verdict, {"levels": verdict.table}, as_json)


def _cases(
    method: str,
    problem: str,
    sizes: list[int],
    order: int | None,
    nu: float | None,
    stepper: str | None,
    dt: float | None,
    t_end: float | None,
    settings: list[str] | None,
    mesh: str,
    iteration: str,
) -> "list[Case]":
    from verify.cli import choices
    from verify.measure.case import Case
    from verify.problems.files import load_problem
    from verify.problems.meshes import mesh_family
    from verify.solve.stage import Solver

    # Collecting the libraries at exit is a fifth of a small solve. A user's variant loads after
    # this, so the files that it leaves open are still flushed.
    gc.freeze()
    own, for_stepper = choices.split_settings(settings, order)
    chosen, posed = choices.choose_method(method, own), load_problem(problem, nu)
    stepping = choices.choose_stepping(chosen, posed, stepper, dt, t_end, for_stepper)
    solver = Solver(iteration)
    cases = [Case(chosen, posed, level, stepping, solver) for level in mesh_family(sizes, mesh)]
    _require_room(cases[-1])
    return cases


def _warnings(cases: "list[Case]") -> list[str]:
    """Printed before the solves, which may fail for the same cause."""
    from verify.measure.black_box import BlackBox
    from verify.measure.coercivity import lack_of_coercivity

    finest_first = (
        lack_of_coercivity(case)
        for case in reversed(cases)
        if not isinstance(case.method, BlackBox)
    )
    if (lack := next(filter(None, finest_first), None)) is None:
        return []
    print(f"warning: {lack}", file=sys.stderr)
    return [str(lack)]


def _require_room(case: "Case") -> None:
    from verify.measure.footprint import estimated_gigabytes
    from verify.run.machine import available_gigabytes, too_large

    if reason := too_large(estimated_gigabytes(case), available_gigabytes()):
        raise InputError(f"at n={case.mesh.resolution} {reason}")
