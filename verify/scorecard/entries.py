"""One line of a scorecard: a promise that must hold, or a property that is only measured."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from manufactured.errors import describe
from verify.checks.claim import Check, Claim, Run, Section
from verify.checks.search import guarded
from verify.judge.leads import without_lead
from verify.judge.order import ROUND_OFF_FLOOR, observed_rates
from verify.judge.verdict import NEW_FINDING, Curve, Outcome, Value, Verdict
from verify.measure.case import Solved

# The line that is required of every variant, though it is no promise.
TERMS = "terms"

Advice = Callable[[Verdict], str]

# What says that a property does not apply. Any other exception is a defect in the code.
_NOT_APPLICABLE = ("InputError", "SingularSystem", "NoConvergence")


def entry(
    source: str,
    name: str,
    promised: object,
    statement: str,
    check: Check,
    advice: str | Advice = "",
    must_run: bool = False,
) -> Claim:
    """With `must_run`, a solve that fails is an error even if nothing is promised."""

    def advised(run: Run) -> Verdict:
        verdict = guarded(lambda: check(run))
        exception = verdict.values.get("exception")
        unforeseen = exception and NEW_FINDING in verdict.values
        if not (promised or must_run) and (exception in _NOT_APPLICABLE or unforeseen):
            summary = f"not measured: {without_lead(verdict.summary)}"
            return replace(verdict, outcome=Outcome.INCONCLUSIVE, summary=summary)
        if verdict.confirmed or not promised or exception not in (None, *_NOT_APPLICABLE):
            return verdict
        if not run.shrinks:  # Nobody will ask why.
            return verdict
        return verdict.noting({"suggests": _advice_on(verdict, advice)})

    claim = Section("check", source, name).claim(name, statement, advised)
    return claim if promised else replace(claim, role="measured")


def _advice_on(verdict: Verdict, advice: str | Advice) -> str:
    """It runs the user's code again, and must not cost the verdict if that fails."""
    try:
        return advice(verdict) if callable(advice) else advice
    except Exception as error:
        return f"looking for the cause ended in {describe(error)}"


def reference_errors(sizes: Sequence[float], solved: Sequence[Solved], size: str) -> Verdict:
    """Nothing is judged: a baseline compares the last error and the last rate."""
    curves, findings = [], []
    values: dict[str, Value] = {}
    for norm in _main_norms(solved[-1].all_errors):
        errors = [level.all_errors[norm] for level in solved]
        curves.append(Curve(norm, list(sizes), errors, size))
        findings.append(f"{norm} {errors[-1]:.3e}")
        if min(errors) > 100 * ROUND_OFF_FLOOR:
            values[f"{norm} order"] = rate = observed_rates(sizes, errors)[-1]
            findings[-1] += f" (rate {rate:.2f})"
    return Verdict(Outcome.CONFIRMED, ", ".join(findings), values, curves=curves)


def _main_norms(errors: Mapping[str, float]) -> list[str]:
    main = ("velocity_l2", "velocity_h1", "pressure_l2", "scalar_l2", "scalar_h1")
    return [norm for norm in main if norm in errors]
