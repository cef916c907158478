"""Plots of evidence. Series differ by marker as well as by colour."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import replace
from io import BytesIO
from itertools import cycle
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.ticker import MaxNLocator
from PIL import Image

from verify.judge.exponential import DEGREE
from verify.judge.verdict import Curve
from verify.report.tables import is_finite
from verify.run.results import ClaimResult

# The palette of Okabe and Ito, which readers with any common colour blindness can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^vP<>X"
_DASHES = ("-", "--", ":", "-.")
_COLUMNS = 3
_DPI = 90
_LEGEND_WIDTH = 36


def png(figure: Figure) -> bytes:
    buffer = BytesIO()
    figure.savefig(buffer, format="rgba", dpi=_DPI)
    width = int(figure.get_size_inches()[0] * _DPI)
    image = Image.frombytes(
        "RGBA", (width, len(buffer.getvalue()) // 4 // width), buffer.getvalue()
    ).convert("RGB")
    # A palette makes the file a third of the size.
    # The fast one would put bands into a field, which could pass for jumps.
    fields = any(axes.images for axes in figure.axes)
    method = Image.Quantize.MAXCOVERAGE if fields else Image.Quantize.FASTOCTREE
    indexed, buffer = image.quantize(255, method), BytesIO()
    palette, corner = indexed.getpalette() or [], 3 * indexed.tobytes()[0]
    palette[corner : corner + 3] = image.tobytes()[:3]  # The background keeps its exact colour.
    indexed.putpalette(palette)
    indexed.save(buffer, "png")
    return buffer.getvalue()


def vector(figure: Figure, kind: str) -> bytes:
    """As "pdf" or "svg", with no date or random name in it."""
    buffer = BytesIO()
    with rc_context({"svg.hashsalt": "", "pdf.fonttype": 42}):
        undated = {"CreationDate" if kind == "pdf" else "Date": None}
        figure.savefig(buffer, format=kind, metadata=undated)
    return buffer.getvalue()


def _panels(count: int, height: float = 3.2, reserved: float = 0) -> tuple[Figure, list[Axes]]:
    """`reserved` is the width of a strip on the right, for a legend."""
    columns = min(count, _COLUMNS)
    rows = math.ceil(count / columns)
    width = 11 / max(columns, 2) * columns + (reserved if columns == 1 else 0)
    figure = Figure(figsize=(width, height * rows))
    # Fixed margins, in inches: a layout engine would draw everything twice.
    span, left, bottom = (width - reserved) / columns, 0.9, 0.55
    boxes = [
        (
            (index % columns * span + left) / width,
            (rows - 1 - index // columns + bottom / height) / rows,
            (span - left - 0.15) / width,
            (height - bottom - 0.35) / (height * rows),
        )
        for index in range(count)
    ]
    return figure, [figure.add_axes(box) for box in boxes]


def _finish(axes: Axes, title: str, x_label: str, y_label: str, ticks: Sequence[float]) -> None:
    # parse_math keeps a name with a dollar sign in it plain text.
    axes.set_title(title, fontsize=9, parse_math=False)
    axes.set_xlabel(x_label, fontsize=9, parse_math=False)
    axes.set_ylabel(y_label, fontsize=9, parse_math=False)
    # Matplotlib's own logarithmic labels are typeset as formulas, at many times the cost.
    if axes.get_xscale() == "log":
        ticks = ticks if len(ticks) <= 6 else _round_ticks(*axes.get_xlim())
        axes.set_xticks(ticks, _tick_labels(ticks))
    if axes.get_yscale() == "log":
        heights = _round_ticks(*axes.get_ylim())
        axes.set_yticks(heights, [f"{height:.0e}".replace("e-0", "e-") for height in heights])
    else:
        axes.yaxis.set_major_formatter("{x:.3g}")
    axes.minorticks_off()
    axes.tick_params(labelsize=8)
    axes.grid(alpha=0.25)


def _round_ticks(low: float, high: float) -> list[float]:
    """Powers of ten or, where the range holds too few, their round multiples."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    for digits in ((1,), (1, 2, 5), range(1, 10)):
        ticks = [d * 10.0**p for p in powers for d in digits if low <= d * 10.0**p <= high]
        if len(ticks) >= 3:
            break
    return ticks[:: 1 + len(ticks) // 8]


def _tick_labels(ticks: Sequence[float]) -> list[str]:
    """All as fractions, if they are such as 1/10 and 1/20, or else none."""
    wholes = [round(1 / tick) for tick in ticks]
    if any(whole and math.log10(whole) % 1 for whole in wholes) and all(
        whole < 5000 and math.isclose(whole * tick, 1)
        for whole, tick in zip(wholes, ticks, strict=True)
    ):
        return [f"1/{whole}".removesuffix("/1") for whole in wholes]
    return [f"{tick:.6g}" if tick >= 1000 else f"{tick:.3g}" for tick in ticks]


def evidence_figure(claims: Sequence[ClaimResult]) -> Figure | None:
    """A panel for each claim that has curves."""
    drawn = [claim for claim in claims if any(map(_finite_part, claim.evidence.curves))]
    if not drawn:
        return None
    figure, panels = _panels(len(drawn))
    for axes, claim in zip(panels, drawn, strict=True):
        curves = list(filter(None, map(_finite_part, claim.evidence.curves)))
        styles = zip(cycle(_COLOURS), cycle(_MARKERS), cycle(_DASHES))
        for curve, (colour, marker, dashes) in zip(curves, styles, strict=False):
            # One triangle for each slope, under the lowest curve that should have it.
            peers = (other for other in curves if other.expected_slope == curve.expected_slope)
            lowest = curve is min(peers, key=lambda each: each.y[-1])
            _draw(axes, curve, colour, marker, dashes, lowest)
        outcome = "recorded" if claim.is_record else claim.outcome
        title = f"{claim.id.split('.', 2)[-1]}: {outcome}"
        ticks = sorted({value for curve in curves for value in curve.x})
        _finish(axes, title, curves[0].x_label, curves[0].y_label, ticks)
        _plain(axes.legend(fontsize=7, ncols=1 + len(curves) // 6))
    return figure


def convergence_figure(claims: Sequence[ClaimResult]) -> Figure | None:
    """A panel for each norm, with a line in it for each claim."""
    by_norm: dict[str, list[tuple[int, Curve]]] = {}
    for number, claim in enumerate(claims):
        for curve in filter(None, map(_finite_part, claim.evidence.curves)):
            name = str(claim.evidence.values.get("series")) if len(claims) > 1 else curve.label
            by_norm.setdefault(curve.label, []).append((number, replace(curve, label=name)))
    if not by_norm:
        return None
    figure, panels = _panels(len(by_norm), height=3.8)
    for axes, (norm, lines) in zip(panels, by_norm.items(), strict=True):
        curves = [curve for _, curve in lines]
        for number, curve in lines:
            peers = (other for other in curves if other.expected_slope == curve.expected_slope)
            colour, marker = _COLOURS[number % len(_COLOURS)], _MARKERS[number % len(_MARKERS)]
            _draw(
                axes, curve, colour, marker, "-", curve is min(peers, key=lambda each: each.y[-1])
            )
        ticks = sorted({value for curve in curves for value in curve.x})
        _finish(axes, norm, curves[0].x_label, curves[0].y_label, ticks)
    if len(claims) > 1:
        _legend_below(figure, panels)
    return figure


def _legend_below(figure: Figure, panels: Sequence[Axes]) -> None:
    """The figure grows to hold it."""
    named = {
        n: line
        for axes in panels
        for line, n in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    (width, height), columns = figure.get_size_inches(), min(len(panels) + 1, 4, len(named))
    strip = 0.1 + 0.17 * math.ceil(len(named) / columns) * max(n.count("\n") + 1 for n in named)
    figure.set_size_inches(width, height + strip)
    for axes in panels:
        left, bottom, across, up = axes.get_position().bounds
        axes.set_position(
            (
                left,
                (bottom * height + strip) / (height + strip),
                across,
                up * height / (height + strip),
            )
        )
    _plain(
        figure.legend(
            named.values(), named, loc="lower center", ncols=columns, fontsize=8, frameon=False
        )
    )


def _finite_part(curve: Curve) -> Curve | None:
    points = enumerate(zip(curve.x, curve.y, strict=True))
    kept = [index for index, point in points if all(map(math.isfinite, point))]
    x, y = ([values[index] for index in kept] for values in (curve.x, curve.y))
    used = [kept.index(index) for index in curve.used if index in kept]
    return replace(curve, x=x, y=y, used=used) if kept else None


def _plain(legend: Legend) -> None:
    for text in legend.get_texts():
        text.set_parse_math(False)


def cost_figure(methods: Mapping[str, Sequence[Mapping[str, Any]]], cost: str) -> Figure:
    """Error against one column of the methods' levels. Each panel names a few, among the rest."""
    names, count = list(methods), math.ceil(len(methods) / len(_COLOURS))
    share = math.ceil(len(names) / count)
    lines = {
        name: ([level[cost] for level in levels], [level["velocity error"] for level in levels])
        for name, levels in methods.items()
    }
    figure, panels = _panels(count, height=4.6)
    for index, axes in enumerate(panels):
        for line in lines.values():
            axes.loglog(*line, color="#dddddd", linewidth=0.8)
        for name, colour, marker in zip(
            names[index * share :][:share], _COLOURS, _MARKERS, strict=False
        ):
            axes.loglog(*lines[name], color=colour, marker=marker, mfc="none", ms=6, label=name)
        ticks = _round_ticks(*axes.get_xlim())
        _finish(axes, "", cost, "velocity error in L2", ticks)
        axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
        left, bottom, width, height = axes.get_position().bounds
        axes.set_position((left, bottom, width, 0.84 * height))
        _plain(
            axes.legend(
                fontsize=8, ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1), frameon=False
            )
        )
    return figure


def _draw(axes: Axes, curve: Curve, colour: str, marker: str, dashes: str, triangle: bool) -> None:
    if curve.logarithmic:
        if curve.x_label == DEGREE:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        else:
            axes.set_xscale("log")
        if any(value > 0 for value in curve.y):
            axes.set_yscale("log", nonpositive="mask")
    style: dict[str, Any] = {"marker": marker} if len(curve.x) <= 30 else {"linestyle": dashes}
    label = textwrap.fill(curve.label, _LEGEND_WIDTH)
    axes.plot(curve.x, curve.y, color=colour, mfc="white", ms=5, label=label, **style)
    used = [curve.x[i] for i in curve.used], [curve.y[i] for i in curve.used]
    axes.plot(*used, color=colour, marker=marker, ms=5, linestyle="none")
    if curve.expected_slope == 0:
        # A nearly constant curve would otherwise be blown up to look steep.
        positive = [value for value in curve.y if value > 0] or [1.0]
        axes.set_ylim(min(positive) / 4, max(positive) * 2)
    elif triangle and curve.expected_slope and len(curve.used) >= 2:
        _slope_triangle(axes, used[0][-2:], used[1][-1], curve.expected_slope, colour)


def _slope_triangle(
    axes: Axes, sizes: list[float], error: float, slope: float, colour: str
) -> None:
    fine, coarse = sizes[1], math.sqrt(sizes[0] * sizes[1])
    low = error * 0.7
    high = low * (coarse / fine) ** slope
    axes.plot([fine, coarse, coarse, fine], [low, low, high, low], color=colour, linewidth=0.7)
    place = (coarse, math.sqrt(low * high))
    axes.annotate(
        f"{slope:g}", place, (3, -4), textcoords="offset points", fontsize=7, color=colour
    )


def printed_figure(entries: Sequence[ClaimResult]) -> Figure | None:
    """Computed errors as lines, and the printed ones as rings that the lines should thread."""
    every = (entry.evidence.values for entry in entries)
    rows = [row for row in every if is_finite(row.get("dt", row.get("n")))]
    if not rows:
        return None
    varies = "dt" if "dt" in rows[0] else "n"
    norms = list(dict.fromkeys(row["norm"] for row in rows))
    figure, panels = _panels(len(norms), height=4.2, reserved=1.7)
    for axes, norm in zip(panels, norms, strict=True):
        series = dict.fromkeys(row["series"] for row in rows)
        for name, colour, marker in zip(series, cycle(_COLOURS), cycle(_MARKERS)):
            line = [row for row in rows if (row["series"], row["norm"]) == (name, norm)]
            levels, printed, computed = (
                [float(str(row[key])) for row in line] for key in (varies, "printed", "computed")
            )
            axes.loglog(levels, computed, color=colour, marker=marker, ms=4, label=str(name))
            axes.loglog(levels, printed, "o", color=colour, mfc="none", ms=11)
        ticks = sorted({float(str(row[varies])) for row in rows})
        _finish(axes, f"{norm}: computed (solid) and printed (rings)", varies, "error", ticks)
    _plain(figure.legend(*panels[0].get_legend_handles_labels(), loc="center right", fontsize=8))
    return figure
