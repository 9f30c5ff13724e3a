"""Boundaries on a flat sheet of whole units, and values in classes of colour."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from leslie_tasks.model.maths.leslie import Array

SHEET = 2000  # units along the longer side: finer than a screen or a page shows
_MARGIN = 0.02  # of the longer side, all round
_LABEL_LEVELS = np.array([0.4, 0.5, 0.6])  # of an area's height
_MOST_CLASSES = 8
_ROUND_STEPS = (1, 2, 5, 10)
_OUTLYING = 5  # per cent at each end, which the first and the last class take in
# From light to dark. Orange against blue is told apart by colour-blind readers too.
_BELOW = ("#FDE3C3", "#C8570B")
_ABOVE = ("#D6E8F5", "#2B7BBA")


@dataclass
class Sheet:
    """Degrees are projected equirectangularly, true to scale at the middle latitude. Metres are drawn as they are."""

    corner: Array  # the top left, in the file's coordinates
    scale: Array  # units per coordinate, across and down
    width: int
    height: int

    @classmethod
    def around(cls, rings: Sequence[Array]) -> Sheet:
        points = np.concatenate(rings)
        low, high = points.min(axis=0), points.max(axis=0)
        in_degrees = bool((np.abs(points).max(axis=0) <= (360, 90)).all())
        stretch = np.array([math.cos(math.radians((low[1] + high[1]) / 2)) if in_degrees else 1, 1])
        size = (high - low) * stretch
        longer = size.max() or 1
        scale = stretch * SHEET / (longer * (1 + 2 * _MARGIN)) * (1, -1)
        margin = _MARGIN * longer
        width, height = np.ceil((size + 2 * margin) * abs(scale[1])).astype(int).tolist()
        return cls(np.array([low[0], high[1]]) + margin / stretch * (-1, 1), scale, width, height)

    def place(self, rings: Sequence[Array]) -> list[np.ndarray]:
        """The rings that show. Points are rounded to whole units, so neighbours still share their borders."""
        placed = []
        for ring in rings:
            points = np.round((ring - self.corner) * self.scale).astype(np.int64)
            if (points.max(axis=0) >= 0).all() and (points.min(axis=0) <= (self.width, self.height)).all():
                moves = np.diff(points, axis=0).any(axis=1)
                placed.append(points[np.append(True, moves)])
        return placed


def path_data(rings: Sequence[np.ndarray]) -> str:
    """An SVG path, in relative steps since they are short."""
    parts = []
    for ring in rings:
        steps = " ".join(map(str, np.diff(ring, axis=0).ravel().tolist())) or "0 0"
        parts.append(f"M{ring[0, 0]} {ring[0, 1]}l{steps}z")
    return "".join(parts).replace(" -", "-")


def inner_point(rings: Sequence[np.ndarray]) -> tuple[float, float]:
    """Where a label fits: the middle of the widest level line inside the area, near the middle of its largest ring."""
    largest = max(rings, key=lambda ring: np.ptp(ring, axis=0).prod())
    starts, ends = np.concatenate(rings), np.concatenate([np.roll(ring, -1, axis=0) for ring in rings])
    spans = [(0.0, *largest.mean(axis=0))]
    for level in np.floor(largest[:, 1].min() + np.ptp(largest[:, 1]) * _LABEL_LEVELS) + 0.5:  # between the corners
        crosses = (starts[:, 1] < level) != (ends[:, 1] < level)
        (x1, y1), (x2, y2) = starts[crosses].T, ends[crosses].T
        crossings = np.sort(x1 + (level - y1) * (x2 - x1) / (y2 - y1))
        spans += [(right - left, (left + right) / 2, level) for left, right in crossings.reshape(-1, 2)]
    _, x, y = max(spans)
    return float(x), float(y)


def round_breaks(values: Sequence[float], finest: float, pivot: float | None) -> list[float]:
    """Round numbers that part `values` into classes; no class holds values from both sides of the `pivot`."""
    low, high = np.percentile(values, [_OUTLYING, 100 - _OUTLYING], method="nearest")
    least_step = max((high - low) / (_MOST_CLASSES - 1), finest)
    power = 10.0 ** math.floor(math.log10(least_step))
    step = next(factor * power for factor in _ROUND_STEPS if factor * power >= least_step)
    breaks = {round(step * i, 12) for i in range(math.floor(low / step) + 1, math.floor(high / step) + 1)}
    if pivot is not None and min(values) < pivot <= max(values):
        breaks.add(pivot)
    return sorted(breaks or {round(step * math.floor(low / step), 12)})


def class_colours(breaks: Sequence[float], pivot: float | None) -> list[str]:
    """One more than `breaks`: orange below the pivot and blue above it, darker with the distance."""
    below = 0 if pivot is None else sum(end <= pivot for end in breaks)
    above = len(breaks) + 1 - below
    shades = max(below, above)
    return [*reversed(_shades(*_BELOW, shades)[:below]), *_shades(*_ABOVE, shades)[:above]]


def _shades(light: str, dark: str, how_many: int) -> list[str]:
    ends = [list(bytes.fromhex(colour[1:])) for colour in (light, dark)]
    return ["#" + bytes(shade).hex() for shade in np.linspace(ends[0], ends[1], how_many).round().astype(np.uint8)]
