"""Claims that a user has written as Python functions."""

import traceback
from collections.abc import Callable
from contextlib import chdir
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from manufactured.errors import InputError, is_users_file, users_line
from verify.checks.claim import Claim, Run, Section, Statement
from verify.checks.search import guarded
from verify.judge.verdict import Outcome, Verdict, decided
from verify.scorecard.user_code import UserCode


@dataclass(frozen=True)
class _Written:
    statement: str
    function: Callable[[], Any]
    control: bool

    def __call__(self) -> Any:
        return self.function()


def claim(
    statement: str, *, control: bool = False
) -> Callable[[Callable[[], Any]], Callable[[], Any]]:
    """Marks a function that returns whether the statement holds. A control must not hold."""
    if not isinstance(statement, str):
        raise InputError('a claim needs its statement: @claim("...")')
    return lambda function: _Written(statement, function, control)


def claims_in(path: Path, key: str) -> tuple[Statement, list[Claim]]:
    folder = path.absolute().parent
    code = UserCode.read(path)
    with chdir(folder):
        module = code.module()
    section = Section(key, path.name, "own")
    claims = [
        section.claim(
            name,
            each.statement,
            partial(_checked, each, folder),
            role="control" if each.control else "claim",
        )
        for name, each in vars(module).items()
        if isinstance(each, _Written)
    ]
    if not claims:
        raise InputError(f"{path.name} has no function under @claim, from verify.api")
    summary = " ".join((module.__doc__ or "Claims written in Python.").split())
    return Statement(path.name, summary), [replace(each, cacheable=False) for each in claims]


def _checked(written: _Written, folder: Path, _: Run) -> Verdict:
    def called() -> Verdict:
        try:
            with chdir(folder):
                return _as_verdict(written())
        except AssertionError as error:
            # One from inside a library is a defect there, and must not refute a control.
            if not is_users_file(traceback.extract_tb(error.__traceback__)[-1].filename):
                raise
            return decided(False, str(error) or users_line(error))
        except SystemExit:
            return Verdict(Outcome.ERROR, "it called exit()")

    return guarded(called)


def _as_verdict(returned: Any) -> Verdict:
    if isinstance(verdict := getattr(returned, "_verdict", None), Verdict):
        return verdict
    holds, seen = returned if isinstance(returned, tuple) and len(returned) == 2 else (returned, "")
    if not isinstance(holds, bool | np.bool_):
        wanted = "a truth value, with or without a finding, or a Result"
        return Verdict(
            Outcome.ERROR, f"it returned a {type(holds).__name__}, and must return {wanted}"
        )
    return decided(holds, str(seen) or ("it holds" if holds else "it does not hold"))
