"""From claims to results. Equal cases are solved once."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from manufactured.errors import InputError, require_one_of
from verify.claims.claim import PROFILES, Claim, Run
from verify.claims.registry import CLAIMS, PAPERS, select
from verify.claims.search import guarded
from verify.judge.verdict import Outcome, Verdict
from verify.measure.case import Case
from verify.run.environment import describe_environment
from verify.run.results import ClaimResult, Evidence, NotRun, PaperInfo, Results
from verify.run.workers import Done, run_tasks


def run_claims(
    patterns: Sequence[str],
    profile: str,
    seed: int,
    jobs: int,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Results:
    require_one_of("profile", profile, PROFILES)
    selected = select(patterns)
    claims = [claim for claim in selected if claim.runs_in(profile)]
    if not claims:
        needed = min((claim.profile for claim in selected), key=PROFILES.index)
        raise InputError(f"the {profile} profile runs none of these claims; use --profile {needed}")
    environment, run = describe_environment(), Run(profile, seed)
    cases = dict.fromkeys(case for claim in claims for case in claim.cases)
    tasks: dict[Case | str, Callable[[], object]] = {
        **{case: case.solve for case in sorted(cases, key=lambda case: -case.cost)},
        **{claim.id: partial(_check, claim.id, run) for claim in claims if not claim.cases},
    }
    finished: dict[Case | str, Done] = {}
    progress(0, len(tasks))
    for key, done in run_tasks(tasks, jobs):
        finished[key] = done
        progress(len(finished), len(tasks))
    papers = [PAPERS[key] for key in dict.fromkeys(claim.paper for claim in selected)]
    return Results(
        profile,
        seed,
        environment,
        [
            PaperInfo(p.key, p.title, p.citation, {s.label: s.summary for s in p.statements})
            for p in papers
        ],
        [_result(claim, run, finished) for claim in claims],
        [
            NotRun(claim.id, claim.statement, claim.paper, claim.source, claim.profile)
            for claim in selected
            if not claim.runs_in(profile)
        ],
    )


def check_here(claim: Claim, profile: str = "quick", seed: int = 0) -> Verdict:
    """One claim in this process, as pytest runs it."""
    return claim.verdict(Run(profile, seed, {case: case.solve() for case in claim.cases}))


def _check(identifier: str, run: Run) -> Verdict:
    # Checks are closures, which cannot be sent to a worker; their ids can.
    return CLAIMS[identifier].verdict(run)


def _result(claim: Claim, run: Run, finished: Mapping[Case | str, Done]) -> ClaimResult:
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
        expected=claim.expected.value,
        outcome=verdict.outcome.value,
        evidence=Evidence(
            verdict.summary, verdict.values, verdict.table, verdict.curves, verdict.pictures
        ),
        replay=f"flowverify run {claim.id} --profile {run.profile} --seed {run.seed}",
        seconds=round(sum(part.seconds for part in parts), 2),
    )
