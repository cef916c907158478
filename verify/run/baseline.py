"""What a run showed, in brief, and how a later run differs. docs/formats.md has the format."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from manufactured.errors import InputError
from verify.judge.order import TOLERANCE
from verify.problems.text_files import read_text
from verify.run.results import ClaimResult, Results, to_json
from verify.run.saving import write_whole

FORMAT_VERSION = 1
# An error is worse only beyond both: the first is far above what the order of a sum or a library's
# version changes, and the second is what the solvers' tolerance leaves in a field of size 1.
_RELATIVE, _ABSOLUTE = 1e-3, 1e-9
_HOLDS = "holds"


@dataclass(frozen=True)
class Baseline:
    subject: str
    seed: int
    # "holds", or the outcome that says why not.
    properties: dict[str, str]
    orders: dict[str, float]
    errors: dict[str, float]

    @classmethod
    def of(cls, results: Results, with_drawn: bool = False) -> "Baseline":
        """Numbers from a drawn case say nothing about a run that draws another."""
        orders: dict[str, float] = {}
        errors: dict[str, float] = {}
        for claim in results.claims:
            values = claim.evidence.values
            if claim.role in ("claim", "measured") and (with_drawn or "case" not in values):
                place = f" [{values['case']}]" if "case" in values else ""
                own_orders, own_errors = _numbers(claim)
                orders |= {f"{claim.id}: {n}{place}": round(v, 2) for n, v in own_orders.items()}
                errors |= {
                    f"{claim.id}: {n}{place}": float(f"{v:.5e}") for n, v in own_errors.items()
                }
        properties = {claim.id: _state(claim) for claim in results.claims}
        subject = "; ".join(paper.title for paper in results.papers)
        return cls(subject, results.seed, properties, orders, errors)

    def save(self, path: Path) -> None:
        write_whole(path, to_json({"format_version": FORMAT_VERSION} | asdict(self)))

    @classmethod
    def load(cls, path: Path) -> "Baseline":
        try:
            data = json.loads(read_text(path))
            if (version := data["format_version"]) != FORMAT_VERSION:
                raise InputError(
                    f"its format_version is {version}; this release reads {FORMAT_VERSION}"
                )
            if not data["properties"]:
                raise InputError("it records no property")
            return cls(
                str(data["subject"]),
                abs(int(data["seed"])),
                {name: str(state) for name, state in data["properties"].items()},
                *({n: _finite(v) for n, v in data[part].items()} for part in ("orders", "errors")),
            )
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        except (ValueError, KeyError, TypeError, AttributeError, OverflowError) as error:
            raise InputError(f"{path} is not a flowverify baseline ({error!r})") from None


def _finite(value: float) -> float:
    if not abs(float(value)) < float("inf"):
        raise ValueError(f"{value} is not finite")
    return float(value)


def _state(claim: ClaimResult) -> str:
    holds = claim.outcome == "confirmed" if claim.role == "measured" else claim.as_expected
    return _HOLDS if holds else claim.outcome


def _numbers(claim: ClaimResult) -> tuple[dict[str, float], dict[str, float]]:
    """The orders, and the errors on each level."""
    values = {n: v for n, v in claim.evidence.values.items() if isinstance(v, float)}
    orders = {n: v for n, v in values.items() if n.endswith(" order") and "expected" not in n}
    errors = {"computed": values["computed"]} if "computed" in values else {}
    for curve in claim.evidence.curves:
        if curve.logarithmic and curve.y_label == "error":
            errors |= {
                f"{curve.label} at {curve.x_label}={x:.4g}": y
                for x, y in zip(curve.x, curve.y, strict=True)
                if y is not None
            }
    return orders, errors


@dataclass(frozen=True)
class Comparison:
    regressions: list[str] = field(default_factory=list)
    # Improvements, and what is new.
    notes: list[str] = field(default_factory=list)


def compare(old: Baseline, new: Baseline) -> Comparison:
    result = Comparison()
    for name in dict.fromkeys([*old.properties, *new.properties]):
        before, now = (each.properties.get(name, "not checked") for each in (old, new))
        if before != now:
            lost = before == _HOLDS
            line = f"{name}: held, and is now {now}" if lost else f"{name}: was {before}, now {now}"
            (result.regressions if lost else result.notes).append(line)
    for name, order in old.orders.items():
        if abs(new.orders.get(name, order) - order) > TOLERANCE:
            line = f"{name} went from {order:.2f} to {new.orders[name]:.2f}"
            (result.regressions if new.orders[name] < order else result.notes).append(line)
    for name, error in old.errors.items():
        if abs(new.errors.get(name, error) - error) > _RELATIVE * error + _ABSOLUTE:
            share = f" ({new.errors[name] / error - 1:+.1%})" if error else ""
            line = f"{name} went from {error:.3e} to {new.errors[name]:.3e}{share}"
            (result.regressions if new.errors[name] > error else result.notes).append(line)
    return result
