"""From claims to results. Equal cases are solved once, and finished ones come from the cache."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

from manufactured.errors import InputError, require_one_of
from verify.claims.claim import PROFILES, Claim, Paper, Run
from verify.claims.search import guarded
from verify.judge.verdict import Outcome, Verdict
from verify.measure.case import Case, Solved
from verify.measure.footprint import estimated_gigabytes
from verify.run import environment
from verify.run.cache import Cache, digest
from verify.run.cluster import run_on_cluster
from verify.run.results import ClaimResult, Evidence, NotRun, PaperInfo, Results
from verify.run.workers import Done, Task, run_tasks

Key = Case | str

_TIME_LIMITS = {"quick": 600.0, "full": 3600.0, "paper": 6 * 3600.0}
# A check that draws its own cases keeps them this small.
_CHECK_GIGABYTES = 0.5


class Source(Protocol):
    """Where claims come from. Checks are closures, which cannot be sent to a worker; this can."""

    def papers(self) -> Sequence[Paper]: ...

    def identity(self) -> object:
        """Whatever its claims depend on, beyond flowverify and its libraries."""

    def replay(self, claim: Claim, run: Run) -> str: ...


class BuiltIn:
    def papers(self) -> Sequence[Paper]:
        from verify.claims.registry import PAPERS  # slow to load, and `check` does without it

        return list(PAPERS.values())

    def identity(self) -> object:
        return None

    def replay(self, claim: Claim, run: Run) -> str:
        return f"flowverify run {claim.id} --profile {run.profile} --seed {run.seed}"


@dataclass(frozen=True)
class Execution:
    jobs: int = 1
    cached: bool = True
    scheduler: str | None = None
    # In seconds, for one solve or one check. None stands for the profile's.
    time_limit: float | None = None
    progress: Callable[[int, int], None] = lambda done, total: None


def run_claims(source: Source, selected: Sequence[Claim], run: Run, how: Execution) -> Results:
    require_one_of("profile", run.profile, PROFILES)
    claims = [claim for claim in selected if claim.runs_in(run.profile)]
    if not claims:
        needed = min((claim.profile for claim in selected), key=PROFILES.index)
        raise InputError(
            f"the {run.profile} profile runs none of these claims; use --profile {needed}"
        )
    described, keys = environment.describe_environment(), _longest_first(claims)
    finished: dict[Key, Done] = {}
    how.progress(0, len(keys))
    for key, done in _finish(keys, source, run, how):
        finished[key] = done
        how.progress(len(finished), len(keys))
    present = {claim.paper for claim in selected}
    return Results(
        run.profile,
        run.seed,
        described,
        [
            PaperInfo(p.key, p.title, p.citation, {s.label: s.summary for s in p.statements})
            for p in source.papers()
            if p.key in present
        ],
        [_result(claim, run, finished, source.replay(claim, run)) for claim in claims],
        [
            NotRun(claim.id, claim.statement, claim.paper, claim.source, claim.profile)
            for claim in selected
            if not claim.runs_in(run.profile)
        ],
    )


def check_here(claim: Claim, profile: str = "quick", seed: int = 0) -> Verdict:
    """One claim in this process, as pytest runs it."""
    return claim.verdict(Run(profile, seed, {case: case.solve() for case in claim.cases}))


def _longest_first(claims: Sequence[Claim]) -> list[Key]:
    """A check's length is not known, but those that the quick profile leaves out are long."""
    cases = sorted(dict.fromkeys(c for claim in claims for c in claim.cases), key=lambda c: -c.cost)
    checks = sorted(
        (c for c in claims if not c.cases), key=lambda c: (c.runs_in("quick"), c.kind != "order")
    )
    large = sum(case.cost >= Case.QUICK_COST for case in cases)
    return [*cases[:large], *(claim.id for claim in checks), *cases[large:]]


def _finish(
    keys: Sequence[Key], source: Source, run: Run, how: Execution
) -> Iterator[tuple[Key, Done]]:
    cache, stamp = Cache(how.cached), environment.source_stamp()
    names, identity = _cache_keys(keys, source, run), source.identity()
    tasks: dict[Key, Task] = {}
    for key in keys:
        if (entry := cache.get(names[key])) is not None:
            kind: Any = Solved if isinstance(key, Case) else Verdict
            yield key, Done(kind.from_data(entry["value"]), entry["seconds"], cached=True)
        elif isinstance(key, Case):
            tasks[key] = Task(key.solve, estimated_gigabytes(key))
        else:
            tasks[key] = Task(partial(_check, source, key, run), _CHECK_GIGABYTES)
    limit = how.time_limit or _TIME_LIMITS[run.profile]
    for key, done in (
        run_on_cluster(tasks, how.scheduler, limit)
        if how.scheduler
        else run_tasks(tasks, how.jobs, limit)
    ):
        if environment.source_stamp() != stamp or source.identity() != identity:
            cache.stop_writing("the code changed during it")
        if not done.failure and getattr(done.value, "outcome", None) is not Outcome.ERROR:
            cache.put(names[key], {"value": done.value, "seconds": done.seconds})
        yield key, done


def _cache_keys(keys: Sequence[Key], source: Source, run: Run) -> dict[Key, str]:
    libraries = environment.library_versions()
    solving, checking = map(environment.source_digest, (environment.SOLVING, environment.CHECKING))
    checks = digest(checking, source.identity(), run.profile, run.seed)

    def code(case: Case) -> str:
        """Claims may define cases, methods and steppers of their own."""
        parts = (case, case.method, case.stepping and case.stepping.stepper)
        return checking if any(".claims." in type(part).__module__ for part in parts) else solving

    return {
        key: digest(
            libraries, *((code(key), repr(key)) if isinstance(key, Case) else (checks, key))
        )
        for key in keys
    }


def _check(source: Source, identifier: str, run: Run) -> Verdict:
    claims = (claim for paper in source.papers() for claim in paper.claims)
    return next(claim for claim in claims if claim.id == identifier).verdict(run)


def _result(claim: Claim, run: Run, finished: Mapping[Key, Done], replay: str) -> ClaimResult:
    parts = [finished[key] for key in claim.cases or (claim.id,)]
    if failures := [part.failure for part in parts if part.failure]:
        verdict = Verdict(Outcome.ERROR, failures[0])
    elif claim.cases:
        solved = {case: finished[case].value for case in claim.cases}
        verdict = guarded(lambda: claim.verdict(Run(run.profile, run.seed, solved)))
    else:
        verdict = parts[0].value
    return ClaimResult(
        id=claim.id,
        statement=claim.statement,
        paper=claim.paper,
        source=claim.source,
        kind=claim.kind,
        role=claim.role,
        expected=claim.expected,
        outcome=verdict.outcome.value,
        evidence=Evidence(
            verdict.summary, verdict.values, verdict.table, verdict.curves, verdict.pictures
        ),
        replay=replay,
        seconds=round(sum(part.seconds for part in parts), 2),
        cached=any(part.cached for part in parts),
    )
