"""Bounds that we chose, where a text has only words or a picture.

A value that only just meets such a bound may owe that to the choice. So within a tenth of the
bound, on either side, it decides nothing unless a finer run shows that it has settled.
"""

import math

from verify.judge.verdict import Outcome, Verdict, all_of, decided

MARGIN = 0.1


def below(name: str, value: float, bound: float, finer: float | None = None) -> Verdict:
    return _against(name, value, bound, finer, is_upper=True)


def above(name: str, value: float, bound: float, finer: float | None = None) -> Verdict:
    return _against(name, value, bound, finer, is_upper=False)


def within_factor(name: str, ratio: float, factor: float) -> Verdict:
    if ratio >= 1:
        return below(name, ratio, factor)
    return above(name, ratio, 1 / factor)


def all_within_factor(ratios: dict[str, float], factor: float) -> Verdict:
    return all_of(within_factor(name, ratio, factor) for name, ratio in ratios.items())


def _against(name: str, value: float, bound: float, finer: float | None, is_upper: bool) -> Verdict:
    if not math.isfinite(value):
        return Verdict(Outcome.ERROR, f"{name} is {value}")
    seen = f"{name} {value:.3g}, for {'at most' if is_upper else 'at least'} {bound:.3g}"
    verdict, gap = decided((value <= bound) == is_upper, seen), abs(value - bound)
    if gap >= MARGIN * abs(bound):
        return verdict
    # Further refinement, at first order or better, moves it by no more than this one did.
    if finer is not None and 2 * abs(finer - value) < gap:
        return Verdict(verdict.outcome, f"{seen}, and {finer:.3g} when refined")
    return Verdict(Outcome.INCONCLUSIVE, f"{seen}, which is within a tenth of our own bound")
