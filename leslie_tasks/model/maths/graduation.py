"""Moving counts from one set of age classes to another, keeping every total.

`edges` are the ages at which closed classes begin and end: one more than there are classes.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from leslie_tasks.model.maths.leslie import Array

# Multipliers for the first, second and middle five-year classes, in ten-thousandths; the last two mirror the first
# two. Siegel and Swanson (2004), The Methods and Materials of Demography, appendix C.
# fmt: off
_PANELS = {
    "sprague": (
        ((3616, -2768, 1488, -336, 0), (2640, -960, 400, -80, 0), (1840, 400, -320, 80, 0),
         (1200, 1360, -720, 160, 0), (704, 1968, -848, 176, 0)),
        ((336, 2272, -752, 144, 0), (80, 2320, -480, 80, 0), (-80, 2160, -80, 0, 0),
         (-160, 1840, 400, -80, 0), (-176, 1408, 912, -144, 0)),
        ((-128, 848, 1504, -240, 16), (-16, 144, 2224, -416, 64), (64, -336, 2544, -336, 64),
         (64, -416, 2224, 144, -16), (16, -240, 1504, 848, -128)),
    ),
    "beers": (
        ((3333, -1636, -210, 796, -283), (2595, -780, 130, 100, -45), (1924, 64, 184, -256, 84),
         (1329, 844, 54, -356, 129), (819, 1508, -158, -284, 115)),
        ((404, 2000, -344, -128, 68), (93, 2268, -402, 28, 13), (-108, 2272, -248, 112, -28),
         (-198, 1992, 172, 72, -38), (-191, 1468, 822, -84, -15)),
        ((-117, 804, 1570, -284, 27), (-20, 160, 2200, -400, 60), (50, -280, 2460, -280, 50),
         (60, -400, 2200, 160, -20), (27, -284, 1570, 804, -117)),
    ),
}
# fmt: on
_PANEL_CLASSES = 5  # each panel draws on this many classes
_STEEPEST_SLOPE = 3  # times the lower density beside an edge: Hyman's bound for a monotone cubic
_STEEPEST_END_SLOPE = 2  # times the end class's density, which a parabola through counts never exceeds


@cache
def _multipliers(method: str, classes: int) -> Array:
    """Shape (classes, single years)."""
    first, second, middle = (np.array(panel) / 10_000 for panel in _PANELS[method])
    matrix = np.zeros((5 * classes, classes))
    matrix[:10, :5] = np.vstack([first, second])
    matrix[-10:, -5:] = matrix[:10, :5][::-1, ::-1]
    for i in range(2, classes - 2):
        matrix[5 * i : 5 * i + 5, i - 2 : i + 3] = middle
    return matrix.T


def graduate_osculatory(counts: Array, method: str = "sprague") -> Array:
    """Single years from five or more five-year classes, by Sprague's or Beers' ordinary formula. May go negative."""
    return counts @ _multipliers(method, counts.shape[1])


def graduate_monotone(counts: Array, edges: np.ndarray) -> Array:
    """Single years from any classes, never negative: a monotone cubic through the cumulative counts.

    Parabolic slopes under the filter of Hyman (1983), SIAM J. Sci. Stat. Comput. 4(4).
    """
    widths = np.diff(edges)
    slopes = _slopes_at_edges(counts / widths, widths)
    in_class = np.repeat(np.arange(len(widths)), widths)  # each single year's class
    start = (np.arange(edges[0], edges[-1]) - edges[in_class]) / widths[in_class]
    t = np.stack([start, start + 1 / widths[in_class]])  # where the year begins and ends, as a share of its class
    # Hermite's cubics, which weigh the class's count and the slopes at its lower and upper edges.
    hermite = 3 * t**2 - 2 * t**3, t * (1 - t) ** 2, t**3 - t**2
    mass, opening, closing = (np.diff(cubic, axis=0) for cubic in hermite)
    singles = counts[:, in_class] * mass + widths[in_class] * (
        slopes[:, in_class] * opening + slopes[:, in_class + 1] * closing
    )
    return np.maximum(singles, 0)


def _slopes_at_edges(density: Array, widths: np.ndarray) -> Array:
    """The slopes of the cumulative counts, from the persons per year of age; shape (regions, classes + 1)."""
    slopes = np.concatenate([density[:, :1], density], axis=1)
    if len(widths) > 1:
        before, after = density[:, :-1], density[:, 1:]
        smooth = (widths[1:] * before + widths[:-1] * after) / (widths[1:] + widths[:-1])
        slopes[:, 1:-1] = np.minimum(smooth, _STEEPEST_SLOPE * np.minimum(before, after))
        for end, inner in ((0, 1), (-1, -2)):
            lean = (density[:, end] - density[:, inner]) * widths[end] / (widths[end] + widths[inner])
            slopes[:, end] = np.clip(density[:, end] + lean, 0, _STEEPEST_END_SLOPE * density[:, end])
    return slopes


def graduate(counts: Array, edges: np.ndarray, method: str = "sprague") -> tuple[Array, np.ndarray]:
    """Split classes into single ages, none of them negative.

    The second result is True for the regions that got the monotone cubic, because `method` does not fit their classes
    or gave a negative number.
    """
    widths = np.diff(edges)
    if (widths == 1).all():
        return counts, np.zeros(len(counts), dtype=bool)
    if method == "monotone" or len(widths) < _PANEL_CLASSES or (widths != 5).any():
        return graduate_monotone(counts, edges), np.ones(len(counts), dtype=bool)
    singles = graduate_osculatory(counts, method)
    if (negative := singles.min(axis=1) < 0).any():
        singles[negative] = graduate_monotone(counts[negative], edges)
    return singles, negative


def pool(counts: Array, starts: np.ndarray) -> Array:
    """Sum columns into groups that begin at `starts`; the last group takes all the rest."""
    return np.add.reduceat(counts, starts, axis=-1)


def pool_oldest(counts: Array, classes: int) -> Array:
    """The first `classes` columns, the last of which takes all the older ones."""
    return pool(counts, np.arange(classes))
