"""Whether inf-sup constants stay away from zero under refinement."""

from collections.abc import Sequence

from verify.judge.order import observed_rates
from verify.judge.verdict import Curve, Outcome, Value, Verdict

# Slopes of log beta against log h. A stable beta still creeps down to its limit, because corners
# of the domain make that convergence slow. Known instabilities have slopes of 1/2 or more.
_BOUNDED = 0.25
_DECAYING = 0.4
_WOBBLE = 0.05


def judge_inf_sup(
    resolutions: Sequence[int], zero_modes: Sequence[int], betas: Sequence[float]
) -> Verdict:
    """The levels go from coarse to fine. The constant pressure counts as one zero mode."""
    levels = list(zip(resolutions, zero_modes, betas, strict=True))
    sizes = [1 / n for n in resolutions]
    spurious = [f"{modes - 1} at n={n}" for n, modes, _ in levels if modes > 1]
    if spurious:
        outcome, finding = Outcome.REFUTED, f"spurious pressure modes: {', '.join(spurious)}"
    elif min(zero_modes) < 1:
        outcome, finding = Outcome.REFUTED, "the constant pressure acts on velocities, and must not"
    else:
        outcome, finding = judge_scaling(sizes, betas)
    table: list[dict[str, Value]] = [
        {"n": n, "zero_modes": modes, "beta": beta} for n, modes, beta in levels
    ]
    curve = Curve("first non-zero beta", sizes, list(betas), y_label="beta", expected_slope=0)
    return Verdict(outcome, finding, {"beta": betas[-1]}, table, [curve])


def judge_scaling(
    sizes: Sequence[float], betas: Sequence[float], size_name: str = "h"
) -> tuple[Outcome, str]:
    if len(sizes) < 3 or min(betas) <= 0:
        return Outcome.INCONCLUSIVE, "no spurious modes, but a trend in beta needs three levels"
    previous, last = observed_rates(sizes, betas)[-2:]
    seen = f"beta {betas[-1]:.3f}, slope {last:.2f} in {size_name}"
    if last <= min(_BOUNDED, max(previous, 0) + _WOBBLE):
        return Outcome.CONFIRMED, f"no spurious modes; {seen}"
    if min(previous, last) >= _DECAYING and last >= previous - 2 * _WOBBLE:
        return Outcome.REFUTED, f"beta decays: {seen}"
    return Outcome.INCONCLUSIVE, f"{seen}, after {previous:.2f}; refine further"


def is_final(outcomes: Sequence[Outcome]) -> bool:
    """Of the outcomes as levels were added: whether the last two are one verdict."""
    return list(outcomes[-2:]) in ([Outcome.CONFIRMED] * 2, [Outcome.REFUTED] * 2)


def is_marginal(verdict: Verdict) -> bool:
    """Whether the last slope is within a tenth of the bound."""
    (curve,) = verdict.curves
    return observed_rates(curve.x[-2:], curve.y[-2:])[0] > 0.9 * _BOUNDED
