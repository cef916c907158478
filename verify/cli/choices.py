"""From the words on a command line to methods, problems and steppers."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, get_args, get_type_hints

from manufactured.errors import InputError, look_up, require_one_of
from verify.methods.base import Method
from verify.methods.registry import METHODS
from verify.problems.files import load_problem
from verify.problems.problem import Problem
from verify.solve.registry import STEPPERS
from verify.solve.steppers import Stepping

_STEPPER_PREFIX = "stepper."
_TRUTH = {"true": True, "false": False, "yes": True, "no": False, "1": True, "0": False}
_DEFAULT_STEPPER, _DEFAULT_DT, _DEFAULT_T_END = "bdf3", 0.01, 1.0


def split_settings(settings: Sequence[str]) -> tuple[dict[str, str], dict[str, str]]:
    """The method's settings, and the stepper's."""
    own: dict[str, str] = {}
    steppers: dict[str, str] = {}
    for setting in settings:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not (name and equals and value):
            raise InputError(f"--set takes NAME=VALUE, not {setting!r}")
        target = steppers if name.startswith(_STEPPER_PREFIX) else own
        target[name.removeprefix(_STEPPER_PREFIX).replace("-", "_")] = value
    return own, steppers


def choose_method(name: str, order: int | None, settings: Mapping[str, str]) -> Method:
    family = look_up("method", name, METHODS)
    values = _typed(family, name, settings)
    return family(**values if order is None else values | {"order": order})


def choose_problem(name: str, nu: float | None) -> Problem:
    problem = load_problem(name)
    return problem if nu is None else replace(problem, nu=nu)


def choose_stepping(
    problem: Problem,
    name: str | None,
    dt: float | None,
    t_end: float | None,
    settings: Mapping[str, str],
) -> Stepping | None:
    """None for a steady problem with no option that asks for time steps."""
    if not problem.fields.unsteady and (name, dt, t_end) == (None, None, None) and not settings:
        return None
    name = name or _DEFAULT_STEPPER
    stepper: Any = look_up("stepper", name, STEPPERS)
    if settings:
        if not hasattr(stepper, "theta"):
            raise InputError(f"the stepper {name} has no parameters")
        stepper = replace(stepper, **_typed(type(stepper), name, settings))
    return Stepping(
        stepper, _DEFAULT_DT if dt is None else dt, _DEFAULT_T_END if t_end is None else t_end
    )


def _typed(kind: Any, owner: str, settings: Mapping[str, str]) -> dict[str, Any]:
    hints, values = get_type_hints(kind), {}
    for name, text in settings.items():
        require_one_of(f"parameter of {owner}", name, [field.name for field in fields(kind)])
        convert = (get_args(hints[name]) or (hints[name],))[0]
        try:
            values[name] = _convert(convert, text)
        except (ValueError, KeyError, ZeroDivisionError):
            wanted = {bool: "true or false", int: "a whole number"}.get(convert, "a number")
            raise InputError(f"{name} must be {wanted}, not {text!r}") from None
    return values


def _convert(kind: type, text: str) -> object:
    if kind is bool:
        return _TRUTH[text.lower()]
    if kind is float and "/" in text:
        numerator, denominator = text.split("/")
        return float(numerator) / float(denominator)
    return kind(text.lower())
