"""The command `list`."""

from dataclasses import fields
from inspect import getdoc
from typing import Annotated

import typer

from manufactured.errors import look_up
from verify.cli.output import Json, emit_json, print_table

Rows = list[dict[str, object]]


def list_things(
    what: Annotated[str, typer.Argument(help="claims, methods, problems or steppers.")],
    as_json: Json = False,
) -> None:
    """List the claims, methods, problems or steppers."""
    lists = {"claims": _claims, "methods": _methods, "problems": _problems, "steppers": _steppers}
    rows = look_up("list", what, lists)()
    if as_json:
        emit_json(rows)
    else:
        print_table([{key: _readable(value) for key, value in row.items()} for row in rows])


def _readable(value: object) -> object:
    if isinstance(value, dict):
        return " ".join(f"{name}={str(default).lower()}" for name, default in value.items())
    return value


def _claims() -> Rows:
    from verify.claims.registry import CLAIMS

    return [
        {"name": c.id, "expected": c.expected, "profile": c.profile, "statement": c.statement}
        for c in CLAIMS.values()
    ]


def _methods() -> Rows:
    from verify.methods.registry import METHODS

    return [
        {
            "name": name,
            "summary": (getdoc(family) or "").split("\n")[0],
            "parameters": {field.name: field.default for field in fields(family)},
        }
        for name, family in METHODS.items()
    ]


def _problems() -> Rows:
    from verify.problems.catalogue import PROBLEMS

    return [
        {"name": name, "domain": str(listing.domain), "summary": listing.summary}
        for name, listing in PROBLEMS.items()
    ]


def _steppers() -> Rows:
    from verify.solve.registry import STEPPERS

    return [
        {"name": name, "order": stepper.order, "pressure_order": stepper.pressure_order}
        for name, stepper in STEPPERS.items()
    ]
