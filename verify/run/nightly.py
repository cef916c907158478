"""Going on with fresh seeds until the time is up."""

import re
import secrets
import time
from dataclasses import replace

from manufactured.errors import InputError
from verify.checks.claim import Run
from verify.run.jobs import Source
from verify.run.results import FURTHER_SEEDS, ClaimResult, Results
from verify.run.runner import Execution, outcomes_by

_SECONDS = {"s": 1, "m": 60, "min": 60, "h": 3600}
_LONGEST_HOURS = 240


def deadline_in(duration: str | None) -> float:
    """On the monotonic clock."""
    if duration is None:
        return 0.0
    part, text = r"(\d+(?:\.\d+)?) ?(s|min|m|h) ?", duration.strip().lower()
    seconds = sum(float(number) * _SECONDS[unit] for number, unit in re.findall(part, text))
    if not (re.fullmatch(f"({part})+", text) and 0 < seconds <= 3600 * _LONGEST_HOURS):
        raise InputError(
            f"--for takes a time with its unit, such as 90s, 30m or 1h30m, up to "
            f"{_LONGEST_HOURS}h; not {duration!r}"
        )
    return time.monotonic() + seconds


def with_fresh_seeds(results: Results, source: Source, how: Execution, deadline: float) -> Results:
    """Repeats the drawn claims that held. It ends at the first that fails, which has its seed.

    The seeds are random, or every night would try the same ones.
    """
    by_id = {claim.id: claim for claim in results.claims}
    drawn = {
        c.id
        for c in results.claims
        if c.expected == "confirmed" and "cases tried" in c.evidence.values
    }
    claims = [claim for paper in source.papers() for claim in paper.claims if claim.id in drawn]
    how = replace(how, cached=False, on_start=lambda: None)
    while claims and results.passed and time.monotonic() < deadline:
        run = Run(results.profile, secrets.randbelow(10**9), draws_only=True)
        for outcome in outcomes_by(deadline, source, claims, run, how):
            by_id[outcome.id] = _counted(by_id[outcome.id], outcome)
            if not outcome.as_expected:
                break
        results = replace(results, claims=list(by_id.values()))
    return results


def _counted(earlier: ClaimResult, latest: ClaimResult) -> ClaimResult:
    seeds = int(earlier.evidence.values.get(FURTHER_SEEDS) or 0) + 1
    shown = earlier if latest.as_expected else latest
    evidence = replace(shown.evidence, values=shown.evidence.values | {FURTHER_SEEDS: seeds})
    return replace(shown, evidence=evidence)
