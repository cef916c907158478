"""From the words on a command line to methods, problems and steppers."""

from collections.abc import Mapping, Sequence

from manufactured.errors import InputError
from verify.methods.base import Method
from verify.outside.protocol.solver import OutsideSolver
from verify.problems.problem import Problem
from verify.scorecard.subject import Subject
from verify.solve.steppers import Stepper, Stepping

_STEPPER_PREFIX = "stepper."
_DEFAULT_STEPPER, _DEFAULT_DT, _DEFAULT_T_END = "bdf3", 0.01, 1.0


def split_settings(
    settings: Sequence[str] | None, order: int | None
) -> tuple[dict[str, str], dict[str, str]]:
    """The method's settings, and the stepper's."""
    own: dict[str, str] = {}
    steppers: dict[str, str] = {}
    for setting in settings or ():
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not (name and equals and value):
            raise InputError(f"--set takes NAME=VALUE, not {setting!r}")
        target = steppers if name.startswith(_STEPPER_PREFIX) else own
        target[name.removeprefix(_STEPPER_PREFIX).replace("-", "_")] = value
    return own if order is None else own | {"order": str(order)}, steppers


def choose_method(name: str, settings: Mapping[str, str]) -> Method:
    return Subject.named(name, settings).load(Method)


def choose_stepping(
    method: Method,
    problem: Problem,
    name: str | None,
    dt: float | None,
    t_end: float | None,
    settings: Mapping[str, str],
) -> Stepping | None:
    """None for a steady problem with no option that asks for time steps."""
    is_steady = not problem.fields.unsteady and (name, dt, t_end) == (None,) * 3 and not settings
    if is_steady and not (isinstance(method, OutsideSolver) and not method.takes.steady):
        return None
    if not isinstance(method, OutsideSolver):
        stepper = Subject.named(name or _DEFAULT_STEPPER, settings).load(Stepper)
    elif name or settings or (stepper := method.stepper) is None:
        raise InputError(f"{method} has " + ("its own stepper" if method.stepper else "no [time]"))
    return Stepping(
        stepper, _DEFAULT_DT if dt is None else dt, _DEFAULT_T_END if t_end is None else t_end
    )
