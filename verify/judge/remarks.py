"""What a user is told beside an order: plateaus, and levels that were dropped."""

from dataclasses import replace

from verify.judge.exponential import DEGREE
from verify.judge.order import ROUND_OFF_FLOOR, observed_rates
from verify.judge.verdict import Curve, Outcome, Verdict

# Of the solution's size. Conditioning can raise round-off this far.
_NEAR_ROUND_OFF = 1e-8
_NEAR_THE_ORDER = 0.35
_CAUSES = {
    "dt": "the error in space, which finer steps cannot lower",
    "h": "the error in time, a solver's tolerance, or a term that is not consistent",
}


def with_remarks(verdict: Verdict, scale: float) -> Verdict:
    """Of one error. No remark makes a verdict better than inconclusive."""
    if len(verdict.curves) != 1:
        return verdict
    (curve,), floor = verdict.curves, ROUND_OFF_FLOOR * scale
    if not verdict.confirmed and curve.x_label != DEGREE:
        verdict = _with_plateau(verdict, curve, scale)
    dropped = [
        f"{size:.4g}" for size, error in zip(curve.x, curve.y, strict=True) if error <= floor
    ]
    if not dropped or len(dropped) == len(curve.x):
        return verdict
    why = (
        "exactly 0, which may never have been computed"
        if 0 in curve.y
        else f"round-off, under {floor:.0e}"
    )
    remark = f"{len(dropped)} level(s) were dropped ({curve.x_label} = {', '.join(dropped[:6])})"
    return replace(verdict, summary=f"{verdict.summary}; {remark}: an error is {why}")


def _with_plateau(verdict: Verdict, curve: Curve, scale: float) -> Verdict:
    levels = [(h, e) for h, e in zip(curve.x, curve.y, strict=True) if e > ROUND_OFF_FLOOR * scale]
    if len(levels) < 3 or curve.expected_slope is None:
        return verdict
    rates, order = observed_rates(*zip(*levels, strict=True)), curve.expected_slope
    good = [rate for rate in rates if rate >= order - _NEAR_THE_ORDER]
    if not good or rates[-1] >= min(order / 2, 1):
        return verdict
    height = min(error for _, error in levels)
    is_round_off = height <= _NEAR_ROUND_OFF * scale
    cause = _CAUSES[curve.x_label]
    if is_round_off:
        cause = "round-off or a solver's tolerance; leave out the finest levels, or raise --scale"
    seen = ", ".join(f"{rate:.2f}" for rate in rates[-12:])
    # Such a floor says nothing against the order. One in space may be the method's own.
    outcome = Outcome.INCONCLUSIVE if is_round_off or curve.x_label == "dt" else verdict.outcome
    summary = f"{curve.label}: rates {seen}; the error stalls on a plateau near {height:.1e}"
    return replace(verdict, outcome=outcome, summary=f"{summary}. The likely cause is {cause}")
