"""Figures of fields."""

import math
from collections.abc import Sequence

from matplotlib.collections import LineCollection
from matplotlib.colors import CenteredNorm, Normalize
from matplotlib.figure import Figure

from verify.judge.picture import Picture

_WIDTH = 11.0
# In inches: for the ticks on the left, the colour bar, the ticks below, and the title.
_LEFT, _RIGHT, _BELOW, _ABOVE = 0.45, 0.85, 0.3, 0.3
_FURTHER_TITLE_LINE = 0.17


def picture_figure(pictures: Sequence[Picture]) -> Figure:
    """Three to a row or, for long domains, one."""
    aspect = max(abs(p.bounds[3] - p.bounds[2]) / (p.bounds[1] - p.bounds[0]) for p in pictures)
    columns = 3 if aspect > 0.3 else 1
    rows, span = math.ceil(len(pictures) / columns), _WIDTH / columns
    inner = span - _LEFT - _RIGHT
    above = _ABOVE + _FURTHER_TITLE_LINE * max(p.label.count("\n") for p in pictures)
    row_height = inner * aspect + _BELOW + above
    width, height = span * min(columns, len(pictures)), rows * row_height
    figure = Figure(figsize=(width, height))
    for index, picture in enumerate(pictures):
        left = index % columns * span + _LEFT
        bottom, tall = (rows - 1 - index // columns) * row_height + _BELOW, inner * aspect
        axes = figure.add_axes((left / width, bottom / height, inner / width, tall / height))
        signed = picture.low < 0 < picture.high
        image = axes.imshow(
            picture.values(),
            cmap="RdBu_r" if signed else "cividis",
            # One scale for both signs: with two, a faint patch could look as strong as the peak.
            norm=CenteredNorm(0, max(-picture.low, picture.high))
            if signed
            else Normalize(picture.low, picture.high),
            origin="lower",
            extent=(picture.bounds[0], picture.bounds[1], picture.bounds[2], picture.bounds[3]),
            interpolation="nearest",
        )
        lines = [list(zip(line[::2], line[1::2], strict=True)) for line in picture.lines]
        colour = "black" if signed else "white"
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.5), autolim=False)
        axes.set_title(picture.label, fontsize=9, parse_math=False)
        axes.tick_params(labelsize=8)
        if picture.low < picture.high:
            box = ((left + inner + 0.08) / width, bottom / height, 0.1 / width, tall / height)
            apart = min(-picture.low, picture.high) > 0.2 * (picture.high - picture.low)
            ticks = [picture.low, *([0] if apart else []), picture.high]
            bar = figure.colorbar(image, figure.add_axes(box), ticks=ticks, format="{x:.3g}")
            bar.ax.set_ylim(picture.low, picture.high)
            bar.ax.tick_params(labelsize=8)
    return figure
