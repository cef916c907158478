"""The commands for other solvers: `mms`, `rates` and `external`."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from manufactured.errors import InputError, look_up
from verify.cli.options import Json, Nu, ProblemName, Sizes
from verify.cli.output import emit_json, finish, progress_bar
from verify.judge.order import judge_order, observed_rates
from verify.judge.verdict import Value, Verdict
from verify.outside.files import read_tables
from verify.outside.series import Choice, Series, choose_series, error_column
from verify.outside.tables import Row, Table

Expect = Annotated[float, typer.Option(metavar="ORDER", help="The least order that passes.")]
Scale = Annotated[float, typer.Option(help="The solution's size, which tells round-off.")]


def _column(text: str) -> typer.models.OptionInfo:
    return typer.Option(metavar="COLUMN", help=text)


def mms(
    problem: ProblemName,
    to: Annotated[str, typer.Option(help="c, fortran, numpy, ufl or latex.")],
    stress: Annotated[str, typer.Option(help="gradient, symmetric or full.")] = "gradient",
    nu: Nu = None,
    as_json: Json = False,
) -> None:
    """Print the exact solution, its gradient, the forcing and the traction as source code."""
    from manufactured.export import LANGUAGES, export_of
    from verify.problems.files import load_problem

    write, posed = look_up("language", to.lower(), LANGUAGES), load_problem(problem, nu, True)
    if not posed.has_exact_solution:
        raise InputError(f"{problem} has no exact solution to write")
    code = "\n".join(write(export_of(posed.name, posed.equations, posed.fields, posed.nu, stress)))
    emit_json({"language": to.lower(), "code": code + "\n"}) if as_json else print(code)


def rates(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="CSV, text, LaTeX, xlsx or a log.")],
    expect: Expect,
    error: Annotated[str | None, _column("The errors, by name or by number from 1.")] = None,
    value: Annotated[str | None, _column("A quantity with no exact value, to extrapolate.")] = None,
    h: Annotated[str | None, typer.Option("--h", metavar="COLUMN", help="The mesh sizes.")] = None,
    cells: Annotated[str | None, _column("Counts of cells or dofs; needs --dim.")] = None,
    dim: Annotated[int | None, typer.Option(min=1, max=4, help="1 for a count a side.")] = None,
    ratio: Annotated[float | None, typer.Option(help="Of each row's size to the next.")] = None,
    table: Annotated[str | None, typer.Option(help="Which table, by number or title.")] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Only these rows.")
    ] = None,
    decimal: Annotated[str | None, typer.Option(help="point or comma.")] = None,
    scale: Scale = 1.0,
    as_json: Json = False,
) -> None:
    """Judge the order of convergence in a table from any solver."""
    _require_positive(expect=expect, scale=scale, ratio=ratio)
    if sum(option is not None for option in (h, cells, ratio)) > 1:
        raise InputError("give only one of --h, --cells and --ratio")
    if error is not None and value is not None:
        raise InputError("give only one of --error and --value")
    if ratio is not None and not (1e-3 <= ratio <= 1e3 and ratio != 1):
        raise InputError("--ratio must be from 0.001 to 1000, and not 1")
    mark = decimal and look_up("decimal mark", decimal, {"point": ".", "comma": ","})
    choice = Choice(error or value, h, cells, dim, ratio, table, tuple(where or ()), mark)
    try:
        series = choose_series(read_tables(file), choice)
        if value is None and any(number < 0 for number in series.values):
            raise InputError("an error is negative; for a signed quantity use --value")
    except InputError as failure:
        raise InputError(f"{file}: {failure}") from None
    if value is not None:
        from verify.judge.extrapolation import judge_values  # SciPy is slow to load

        verdict = judge_values(series.name, series.sizes, series.values, expect)
        rows: list[dict[str, Value]] = [
            {"h": a, "value": b} for a, b in zip(series.sizes, series.values, strict=True)
        ]
        _conclude(replace(verdict, table=rows), series.name, expect, as_json)
    verdict = _judged(series, expect, scale)
    if ratio is not None and series.values[-1] > series.values[0]:
        hint = f"; if the rows run the other way, give --ratio {1 / ratio:g}"
        verdict = replace(verdict, summary=verdict.summary + hint)
    _conclude(verdict, series.name, expect, as_json)


def external(
    problem: ProblemName,
    command: Annotated[
        str,
        typer.Option(
            metavar="TEMPLATE",
            help="With {n}, {h} or {mesh}; also {dt}, {steps}, {t_end}, {nu}, {points}, {output}.",
        ),
    ],
    n: Sizes,
    expect: Expect,
    error: Annotated[
        str | None, typer.Option(metavar="NAME", help="The error that --expect is for.")
    ] = None,
    nu: Nu = None,
    t_end: Annotated[float, typer.Option(help="The time of the sampled fields.")] = 1.0,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="For each run.")] = 600.0,
    scale: Annotated[
        float | None, typer.Option(help="The solution's size, if not its norm.")
    ] = None,
    as_json: Json = False,
    expect_pressure: Annotated[
        float | None, typer.Option(metavar="ORDER", help="Without it, it need only converge.")
    ] = None,
    steps: Annotated[
        list[int] | None, typer.Option(metavar="N...", min=1, help="Time steps, by level.")
    ] = None,
    mesh: Annotated[str, typer.Option(help="The kind of {mesh}, as for `solve`.")] = "structured",
) -> None:
    """Run another solver at each resolution, and judge every field that it reports."""
    from verify.outside.command import Command
    from verify.outside.fields import solution_size
    from verify.outside.refinement import resolutions
    from verify.outside.study import Answer, judge_study
    from verify.outside.template import Template
    from verify.problems.files import load_problem

    _require_positive(expect=expect, scale=scale, timeout=timeout)
    _require_positive(**{"expect-pressure": expect_pressure, "t-end": t_end if steps else None})
    solver = Command(Template(command), load_problem(problem, nu, True), t_end, min(timeout, 1e6))
    levels, size_name = resolutions(solver.template, n, steps or [], mesh)
    answers: list[Answer] = []
    with progress_bar("running") as progress:
        for level in levels:
            answers.append(solver.answer(level))
            progress(len(answers), len(levels))
            first, name = answers[0], _judged_name(answers[0].errors, error)
            if expect_pressure and not first.of_pressure:
                raise InputError("--expect-pressure is given, but the solver reports no pressure")
            if absent := {name, *first.of_fields} - set(answers[-1].errors):
                raise InputError(f"the solver's output at {level} has no {min(absent)}")
            if late := set(answers[-1].of_fields) - set(first.errors):
                raise InputError(f"the solver's output at {levels[0]} has no {min(late)}")
    expected = dict.fromkeys(first.of_pressure, expect_pressure) if expect_pressure else {}
    sizes = [
        1 / lv.mesh.resolution if size_name == "h" else t_end / (lv.steps or 1) for lv in levels
    ]
    size = scale or solution_size(solver.problem, t_end) or 1.0
    verdict = judge_study(
        sizes,
        answers,
        {name: expect} | {n: o for n, o in expected.items() if n != name},
        size,
        size_name,
    )
    if size_name == "dt" and not verdict.confirmed:
        hint = ". On one mesh the error in space sets a floor; a solution in the spaces has none"
        verdict = replace(verdict, summary=verdict.summary + hint)
    judged = _judged(Series(name, sizes, [each.errors[name] for each in answers]), expect, size)
    rows: list[dict[str, Value]] = [
        {"n": level.mesh.resolution}
        | ({"steps": level.steps} if steps else {})
        | {**answer.errors, "rate": row["rate"]}
        for level, answer, row in zip(levels, answers, judged.table, strict=True)
    ]
    _conclude(replace(verdict, table=rows, values=judged.values), name, expect, as_json)


def _judged_name(errors: Mapping[str, float], wanted: str | None) -> str:
    if wanted is None and (usual := {"velocity_l2", "scalar_l2"} & set(errors)):
        return max(usual)
    table = Table("", list(errors), [Row(1, ["1"] * len(errors))])
    return table.names[error_column(table, wanted)]


def _require_positive(**options: float | None) -> None:
    for name, number in options.items():
        if number is not None and not 0 < number < math.inf:
            raise InputError(f"--{name} must be positive, not {number}")


def _judged(series: Series, expect: float, scale: float) -> Verdict:
    verdict = judge_order(series.name, series.sizes, series.values, expect, scale)
    rows: list[dict[str, Value]] = []
    for index, (size, error) in enumerate(zip(series.sizes, series.values, strict=True)):
        pair = slice(max(index - 1, 0), index + 1)
        known = index and all(0 < each < math.inf for each in series.values[pair])
        rate = (
            round(observed_rates(series.sizes[pair], series.values[pair])[0], 3) if known else None
        )
        rows.append({"h": size, "error": error, "rate": rate})
    # Two levels have a rate, though it is too little for a verdict.
    last: dict[str, Value] = {f"{series.name} order": rows[-1]["rate"]} if len(rows) == 2 else {}
    return replace(verdict, table=rows, values=last | verdict.values)


def _conclude(verdict: Verdict, name: str, expect: float, as_json: bool) -> None:
    values = verdict.values
    document: dict[str, object] = {
        "column": name,
        "order": values.get(f"{name} order"),
        "interval": [values.get(f"{name} order, {end}") for end in ("low", "high")],
        "expected": expect,
        **{key: values[key] for key in ("extrapolated", "gci") if key in values},
        "levels": verdict.table,
    }
    finish(verdict, document, as_json)
