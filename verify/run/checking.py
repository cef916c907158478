"""The battery of one method or stepper, as a source of claims."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from verify.claims.battery import battery_of
from verify.claims.claim import Claim, Paper, Run
from verify.claims.subject import Subject
from verify.methods.base import Method
from verify.run import sources
from verify.solve.steppers import Stepper


@dataclass(frozen=True)
class Battery:
    subject: Subject

    def papers(self) -> Sequence[Paper]:
        return [_paper(self.subject)]

    def modules(self, paper: str) -> Sequence[str]:
        """A variant may import any of flowverify, though only verify.api is promised to it."""
        return sources.all_modules()

    def identity(self) -> object:
        subject = self.subject
        return subject.name, subject.settings, subject.code and subject.code.identity()

    def replay(self, claim: Claim, run: Run) -> str:
        words = ["flowverify", "check", self.subject.name]
        for name, value in self.subject.settings:
            words += ["--set", f"{name}={value}"]
        only = claim.id.removeprefix("check.")
        return shlex.join(
            [*words, "--only", only, "--profile", run.profile, "--seed", str(run.seed)]
        )


@lru_cache(maxsize=4)
def _paper(subject: Subject) -> Paper:
    return battery_of(subject.load(Method, Stepper))
