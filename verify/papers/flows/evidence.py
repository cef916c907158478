"""Benchmark values against published ones."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from verify.judge.margin import below
from verify.judge.picture import Picture
from verify.judge.verdict import Curve, Outcome, Value, Verdict, all_of, decided


def agrees(
    pairs: Mapping[str, tuple[float, float]],
    tolerance: float | Mapping[str, float],
    relative: bool = True,
) -> Verdict:
    """Each pair is the computed value and the published one."""
    rows: list[dict[str, Value]] = []
    findings, judged = [], []
    for name, (computed, published) in pairs.items():
        deviation = (computed - published) / (abs(published) if relative else 1)
        allowed = tolerance[name] if isinstance(tolerance, Mapping) else tolerance
        judged.append(
            below(name, abs(deviation), allowed)
            if math.isfinite(deviation)
            else decided(False, name)
        )
        rows.append(
            {
                "quantity": name,
                "computed": f"{computed:.7g}",
                "published": f"{published:.7g}",
                "deviation": deviation,
                "allowed": allowed,
            }
        )
        findings.append(f"{name} {computed:.6g} ({deviation:+.1e})")
    outcome = all_of(judged).outcome
    findings += ["within a tenth of our own tolerance"] * (outcome is Outcome.INCONCLUSIVE)
    return Verdict(outcome, ", ".join(findings), table=rows)


def within(name: str, value: float, low: float, high: float) -> Verdict:
    return decided(low <= value <= high, f"{name} {value:.5g}, for {low:g} to {high:g}")


def trace(label: str, x: Sequence[float], y: Sequence[float], x_label: str, y_label: str) -> Curve:
    """On linear axes, with no more points or digits than a plot shows."""
    every = 1 + len(x) // 800
    short = ([float(f"{value:.5g}") for value in values[::every]] for values in (x, y))
    return Curve(label, next(short), next(short), x_label, y_label, logarithmic=False)


def prefixed(setting: str, pictures: list[Picture]) -> list[Picture]:
    """Tells the pictures of one run from those of another on the same page."""
    return [replace(picture, label=f"{setting}, {picture.label}") for picture in pictures]
