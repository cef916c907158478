"""Problem files. docs/problems.md describes the format."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import sympy as sp

from manufactured.calculus import Vector, from_stream_function
from manufactured.equations import Equations
from manufactured.errors import InputError, require_one_of
from manufactured.formula import parse_formula
from manufactured.solutions import Flow, Scalar
from verify.problems.admissible import require_admissible
from verify.problems.catalogue import PROBLEMS, named_problem
from verify.problems.domain import Domain
from verify.problems.mesh_files import read_mesh, side_name
from verify.problems.problem import Problem
from verify.problems.settings import as_word, toml_table
from verify.problems.text_files import read_text

FORMAT_VERSION = 1
_COMMON_KEYS = (
    "format_version",
    "equations",
    "domain",
    "mesh",
    "nu",
    "wind",
    "permeability",
    "boundary",
)
_FLOW_KEYS = ("velocity", "stream_function", "pressure")
_SCALAR_KEYS = ("solution",)


def load_problem(name_or_path: str, nu: float | None = None) -> Problem:
    problem = _named_or_from_file(name_or_path)
    return problem if nu is None else replace(problem, nu=nu)


def _named_or_from_file(name_or_path: str) -> Problem:
    path = Path(name_or_path)
    looks_like_a_file = bool(path.suffix) or len(path.parts) > 1 or path.is_file()
    if name_or_path in PROBLEMS or not looks_like_a_file:
        return named_problem(name_or_path)
    try:
        problem = _problem(toml_table(read_text(path)), path)
        require_admissible(problem)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return problem


def _problem(table: dict[str, Any], path: Path) -> Problem:
    version = table.get("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(f"format_version is {version!r}; this release reads {FORMAT_VERSION}")
    for key in table:
        require_one_of("key", key, _COMMON_KEYS + _FLOW_KEYS + _SCALAR_KEYS)
    boundary = table.get("boundary", {})
    if not isinstance(boundary, dict):
        raise InputError('boundary must be a table: [boundary], then lines like left = "slip"')
    if misplaced := [key for key in boundary if key in _COMMON_KEYS + _FLOW_KEYS + _SCALAR_KEYS]:
        raise InputError(f"{misplaced[0]} stands under [boundary]; move it above that line")
    equations = Equations(
        as_word(_required(table, "equations")),
        wind=_formulas(table["wind"], "wind") if "wind" in table else None,
        permeability=_optional_formula(table, "permeability"),
    )
    if "mesh" in table and "domain" in table:
        raise InputError("give only one of domain and mesh")
    domain = (
        read_mesh(path.parent / str(table["mesh"]))
        if "mesh" in table
        else _domain(_required(table, "domain"))
    )
    nu = _required(table, "nu") if equations.viscous else table.get("nu", 1)
    if not equations.viscous and nu == 0:
        nu = 1  # A natural thing to write for Euler, where nu has no term to scale.
    problem = Problem(
        equations, domain, _fields(table, equations, domain), _number(nu, "nu"), name=path.name
    )
    return problem.with_boundary(
        {side_name(side): as_word(kind) for side, kind in boundary.items()}
    )


def _fields(table: dict[str, Any], equations: Equations, domain: Domain) -> Flow | Scalar:
    scalar = equations.scalar
    if foreign := [key for key in (_FLOW_KEYS if scalar else _SCALAR_KEYS) if key in table]:
        raise InputError(f"the {equations.kind} equations take no {foreign[0]}")
    if scalar:
        return Scalar(_formula(_required(table, "solution"), "solution"), domain.dim)
    if ("velocity" in table) == ("stream_function" in table):
        raise InputError("give exactly one of velocity and stream_function")
    if "velocity" in table:
        velocity = _formulas(table["velocity"], "velocity")
    elif domain.dim == 2:
        velocity = from_stream_function(_formula(table["stream_function"], "stream_function"))
    else:
        raise InputError("a stream_function needs a 2D domain; in 3D give the velocity")
    return Flow(velocity, _formula(_required(table, "pressure"), "pressure"))


def _required(table: dict[str, Any], key: str) -> Any:
    if key not in table:
        raise InputError(f"the key {key} is missing")
    return table[key]


def _formula(value: object, key: str) -> sp.Expr:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise InputError(f"{key} must be a number or a formula in quotes, not {value!r}")
    try:
        return parse_formula(str(value))
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _optional_formula(table: dict[str, Any], key: str) -> sp.Expr | None:
    return _formula(table[key], key) if key in table else None


def _formulas(values: object, key: str) -> Vector:
    if not isinstance(values, list):
        raise InputError(f'{key} must be a list with a formula for each component: ["y", "-x"]')
    return tuple(_formula(value, key) for value in values)


def _number(value: object, key: str) -> float:
    expression = _formula(value, key)
    if not (expression.is_number and expression.is_real):
        raise InputError(f"{key} must be a real constant, not {value!r}")
    return float(expression)


def _domain(intervals: object) -> Domain:
    if not isinstance(intervals, list) or not all(
        isinstance(interval, list) and len(interval) == 2 for interval in intervals
    ):
        raise InputError("domain must be a list of intervals, like [[0, 1], [0, 1]]")
    return Domain(tuple((_number(a, "domain"), _number(b, "domain")) for a, b in intervals))
