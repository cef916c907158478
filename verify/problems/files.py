"""Problem files. docs/problems.md describes the format."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import sympy as sp

from manufactured.calculus import from_stream_function, nu
from manufactured.equations import Equations
from manufactured.errors import InputError
from manufactured.solutions import Flow, Scalar
from verify.problems.admissible import require_admissible
from verify.problems.catalogue import PROBLEMS, named_problem
from verify.problems.domain import Domain
from verify.problems.faithful import require_faithful
from verify.problems.formulas import Formulas
from verify.problems.mesh_files import read_mesh, side_name
from verify.problems.one_line import table_on_one_line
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
_FORMULA_KEYS = (*_FLOW_KEYS, *_SCALAR_KEYS, "domain", "nu", "wind", "permeability")
KEYS = (*_COMMON_KEYS, *_FLOW_KEYS, *_SCALAR_KEYS, "constants")
_SYNONYMS = {
    **dict.fromkeys(("dirichlet", "essential"), "velocity"),
    **dict.fromkeys(("neumann", "natural"), "traction"),
    **{"free-slip": "slip", "symmetry": "slip", "cyclic": "periodic"},
}


def load_problem(source: str, nu: float | None = None, for_export: bool = False) -> Problem:
    """From a name, a file, or keys on one line. Exported data may be of more general flows."""
    path = Path(source)
    is_file = os.path.isfile(source)
    if "=" in source and not is_file:
        return problem_of(table_on_one_line(source), Path("the given formulas"), nu, for_export)
    if source in PROBLEMS or not (path.suffix or len(path.parts) > 1 or is_file):
        if nu is None:
            return named_problem(source)
        require_faithful(problem := replace(named_problem(source), nu=nu), for_export)
        return problem
    try:
        return problem_of(toml_table(read_text(path)), path, nu, for_export)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def problem_of(
    table: dict[str, Any], path: Path, nu: float | None = None, for_export: bool = False
) -> Problem:
    """`path` gives its name, and the folder of its mesh."""
    problem = _problem(table, path)
    if problem.equations.variable_viscosity is not None and (nu or not for_export):
        taken = (
            "--nu would replace it" if for_export else "only mms and external take one that varies"
        )
        raise InputError(f"nu must be a real constant, not {table['nu']!r}; {taken}")
    problem = problem if nu is None else replace(problem, nu=nu)
    require_admissible(problem, for_export)
    require_faithful(problem, for_export)
    return problem


def _problem(table: dict[str, Any], path: Path) -> Problem:
    version = table.get("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(f"format_version is {version!r}; this release reads {FORMAT_VERSION}")
    formulas = Formulas(table, KEYS, _FORMULA_KEYS)
    conditions = _conditions(table.get("boundary", {}))
    equations = Equations(
        as_word(_required(table, "equations")),
        wind=formulas.vector("wind") if "wind" in table else None,
        permeability=formulas.scalar("permeability") if "permeability" in table else None,
    )
    if "mesh" in table and "domain" in table:
        raise InputError("give only one of domain and mesh")
    domain: Domain
    if "mesh" in table:
        domain = read_mesh(path.parent / str(table["mesh"]).replace("\\", "/"), conditions)
        # A group may have lost all its facets to another one with the same condition.
        conditions = {side: conditions[side] for side in conditions if side in domain.sides}
    else:
        domain = _domain(_required(table, "domain"), formulas)
    viscosity = formulas.scalar("nu") if equations.viscous or "nu" in table else sp.S.One
    if viscosity.free_symbols and not viscosity.has(nu) and equations.viscous:
        equations = replace(equations, variable_viscosity=viscosity)
        formulas.constants["nu"], constant = viscosity, 1.0
    else:
        constant = formulas.number(table.get("nu", 1), "nu")
    if not equations.viscous and constant == 0:
        constant = 1  # A natural thing to write for Euler, where nu has no term to scale.
    fields = _fields(table, formulas, equations, domain)
    return Problem(equations, domain, fields, constant, name=path.name).with_boundary(conditions)


def _conditions(boundary: object) -> dict[str, str]:
    if not isinstance(boundary, dict):
        raise InputError('boundary must be a table: [boundary], then lines like left = "slip"')
    if misplaced := [key for key in boundary if key in KEYS]:
        raise InputError(f"{misplaced[0]} stands under [boundary]; move it above that line")
    words = {side_name(side): as_word(kind) for side, kind in boundary.items()}
    return {side: _SYNONYMS.get(word, word) for side, word in words.items()}


def _fields(
    table: dict[str, Any], formulas: Formulas, equations: Equations, domain: Domain
) -> Flow | Scalar:
    scalar = equations.scalar
    if foreign := [key for key in (_FLOW_KEYS if scalar else _SCALAR_KEYS) if key in table]:
        raise InputError(f"the {equations.kind} equations take no {foreign[0]}")
    if scalar:
        return Scalar(formulas.scalar("solution"), domain.dim)
    if ("velocity" in table) == ("stream_function" in table):
        raise InputError("give exactly one of velocity and stream_function")
    if "velocity" in table:
        velocity = formulas.vector("velocity")
    elif domain.dim == 2:
        velocity = from_stream_function(formulas.scalar("stream_function"))
    else:
        raise InputError("a stream_function needs a 2D domain; in 3D give the velocity")
    return Flow(velocity, formulas.scalar("pressure"))


def _required(table: dict[str, Any], key: str) -> Any:
    if key not in table:
        raise InputError(f"the key {key} is missing")
    return table[key]


def _domain(intervals: object, formulas: Formulas) -> Domain:
    if not isinstance(intervals, list) or not all(
        isinstance(interval, list) and len(interval) == 2 for interval in intervals
    ):
        raise InputError("domain must be a list of intervals, like [[0, 1], [0, 1]]")
    end = partial(formulas.number, key="domain")
    return Domain(tuple((end(a), end(b)) for a, b in intervals))
