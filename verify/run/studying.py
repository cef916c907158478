"""A user's study files as a source of claims."""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from uuid import uuid4

from manufactured.errors import InputError
from verify.checks.claim import Claim, Paper, Run
from verify.run import sources
from verify.scorecard.user_reads import Reads
from verify.studies.study_file import load_study


@dataclass(frozen=True)
class Studies:
    files: tuple[str, ...]
    # For the folders of other solvers' failing jobs.
    keep_in: Path
    # Each run reads the files afresh.
    reading: str = field(default_factory=lambda: uuid4().hex)
    folder: Path = field(default_factory=Path.cwd)

    def papers(self) -> Sequence[Paper]:
        return _papers(self)

    def modules(self, paper: str) -> Sequence[str]:
        return sources.all_modules()

    def identity(self) -> object:
        return None

    def reads(self) -> Reads:
        """Each case knows its own, and claims in Python are never cached."""
        return Reads()

    def replay(self, claim: Claim, run: Run) -> str:
        file = self.files[[paper.key for paper in self.papers()].index(claim.paper)]
        profile = ["--profile", claim.profile] * (claim.profile != "quick")
        return shlex.join(["flowverify", "run", file, claim.id, *profile])


@lru_cache(maxsize=2)
def _papers(studies: Studies) -> list[Paper]:
    # A cluster's worker may be in another folder.
    start = Path() if Path.cwd() == studies.folder else studies.folder
    papers = [load_study(start / file, studies.keep_in) for file in studies.files]
    if len({paper.key for paper in papers}) < len(papers):
        raise InputError("two study files have the same name; rename one")
    return papers
