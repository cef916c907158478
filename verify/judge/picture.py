"""A field as a small image, which a results file can hold."""

import zlib
from base64 import b64decode, b64encode
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

_BLANK = 255


@dataclass(frozen=True)
class Picture:
    label: str
    # Left, right, bottom, top.
    bounds: list[float]
    width: int
    low: float
    high: float
    # A byte a pixel, by rows from the bottom, compressed with zlib and written in base 64.
    pixels: str
    # Curves drawn over the image, each as x, y, x, y, ...
    lines: list[list[float]] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        label: str,
        bounds: list[float],
        values: NDArray[np.float64],
        limits: tuple[float, float] | None = None,
        lines: list[list[float]] | None = None,
    ) -> "Picture":
        """NaN is left blank, and values beyond the limits take the colour at that end."""
        ends = limits or (np.nanmin(values), np.nanmax(values))
        low, high = (float(f"{end:.3g}") for end in ends)
        shares = np.clip((np.nan_to_num(values) - low) / ((high - low) or 1), 0, 1)
        levels = np.where(np.isnan(values), _BLANK, np.round(shares * (_BLANK - 1)))
        pixels = b64encode(zlib.compress(levels.astype(np.uint8).tobytes(), 9)).decode()
        return cls(label, bounds, values.shape[1], low, high, pixels, lines or [])

    def values(self) -> NDArray[np.float64]:
        levels = np.frombuffer(zlib.decompress(b64decode(self.pixels)), np.uint8)
        values = self.low + levels / (_BLANK - 1) * (self.high - self.low)
        return np.where(levels == _BLANK, np.nan, values).reshape(-1, self.width)
