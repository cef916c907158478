"""A line of the scorecard is several checks in turn. It holds if all do."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from verify.checks.claim import Check, Run
from verify.checks.search import guarded
from verify.judge.coverage import Coverage
from verify.judge.verdict import NEW_FINDING, Outcome, Value, Verdict
from verify.scorecard.regimes import Sweep
from verify.scorecard.scope import Scope


@dataclass(frozen=True)
class Part:
    check: Check
    # What it draws, if it depends on the seed.
    draws: str = ""
    # Whether release 0.1.0 did without it. Those that it had go first.
    added: bool = False


def swept(sweep: Sweep, scope: Scope) -> list[Part]:
    return [
        Part(partial(sweep.fixed, scope), added=True),
        Part(partial(sweep.drawn, scope), "regimes", added=True),
    ]


def in_turn(parts: Sequence[Part], run: Run) -> Verdict:
    """The first that does not hold or, if all do, the first drawn one with everyone's coverage."""
    held: list[tuple[Part, Verdict]] = []
    table: list[dict[str, Value]] = []
    for part in parts:
        if run.draws_only and not part.draws:
            continue
        verdict = guarded(partial(part.check, run))
        if not verdict.confirmed:
            return verdict.noting({NEW_FINDING: True}) if part.added else verdict
        held.append((part, verdict))
        table += [row for row in verdict.table if "case" in row]
    if len(held) == len(parts) == 1:
        return held[0][1]
    if not held:
        return Verdict(Outcome.CONFIRMED, "nothing is drawn")
    coverage = Coverage()
    for _, verdict in held:
        coverage |= Coverage.from_values(verdict.values)
    shown = next((verdict for part, verdict in held if part.draws), held[0][1])
    tried: Counter[str] = Counter()
    for part, verdict in held:
        tried[part.draws] += int(verdict.values["cases tried"] or 0) if part.draws else 0
    words = dict.fromkeys(
        f"{tried[part.draws]} drawn {part.draws}" if part.draws else verdict.summary
        for part, verdict in held
    )
    shown = shown.noting(coverage.as_values())
    return replace(shown, summary=", ".join(filter(None, words)), table=table)
