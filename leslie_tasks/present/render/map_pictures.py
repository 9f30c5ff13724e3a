"""A layer of the map as a matplotlib figure. Where the regions are few, numbers on them lead to a key."""

from __future__ import annotations

import math
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke

from leslie_tasks.core.printable import printable
from leslie_tasks.present.content.parts import NO_FIGURE, Map, MapLayer, Shape
from leslie_tasks.present.maps.drawing import inner_point

_MOST_NUMBERED = 40
_WIDTH, _TALLEST = 7.0, 5.2  # inches
_KEY_COLUMNS, _KEY_LINE, _LEGEND = 3, 0.15, 0.45  # inches for a line and for the legend
_NAME_LETTERS = 30
_BORDER = "#4A5160"


def map_figure(drawn: Map, layer: MapLayer, heading_inches: float = 0) -> Figure:
    """`heading_inches` are left free at the top."""
    numbered = len(drawn.shapes) <= _MOST_NUMBERED
    lines = math.ceil(len(drawn.shapes) / _KEY_COLUMNS) if numbered else 0
    sheet, key = min(_WIDTH * drawn.height / drawn.width, _TALLEST), _KEY_LINE * (lines + 0.5)
    height = heading_inches + sheet + _LEGEND + key
    figure = Figure(figsize=(_WIDTH, height))
    axes = figure.add_axes((0, (key + _LEGEND) / height, 1, sheet / height))
    axes.set(xlim=(0, drawn.width), ylim=(drawn.height, 0), aspect="equal")
    axes.set_axis_off()
    _fill(axes, drawn.background, [NO_FIGURE], "white")
    _fill(axes, drawn.shapes, layer.fills, _BORDER)
    patches = [Patch(facecolor=colour, edgecolor=_BORDER, linewidth=0.4, label=text) for colour, text in layer.legend]
    middle = (0.5, (key + _LEGEND / 2) / height)
    figure.legend(handles=patches, loc="center", bbox_to_anchor=middle, ncols=4, frameon=False, fontsize=8)
    if numbered:
        _number(axes, drawn.shapes)
        for i, (shape, value) in enumerate(zip(drawn.shapes, layer.values, strict=True)):
            column, line = divmod(i, lines)
            left, level = column / _KEY_COLUMNS, (key - _KEY_LINE * (line + 1)) / height
            name = textwrap.shorten(printable(shape.name), _NAME_LETTERS, placeholder="…")
            figure.text(left + 0.03, level, str(i + 1), fontsize=7, ha="right", fontweight="bold")
            figure.text(left + 0.038, level, name, fontsize=7)
            figure.text(left + 1 / _KEY_COLUMNS - 0.012, level, value, fontsize=7, ha="right")
    return figure


def _fill(axes: Axes, shapes: list[Shape], colours: list[str], border: str) -> None:
    outlines = [
        Outline.make_compound_path(*(Outline(np.vstack([ring, ring[:1]]), closed=True) for ring in shape.rings))
        for shape in shapes
    ]
    width = 0.4 if len(shapes) <= _MOST_NUMBERED else 0.1
    axes.add_collection(PathCollection(outlines, facecolors=colours, edgecolors=border, linewidths=width))


def _number(axes: Axes, shapes: list[Shape]) -> None:
    halo = [withStroke(linewidth=2, foreground="white")]
    for number, shape in enumerate(shapes, 1):
        x, y = inner_point(shape.rings)
        axes.text(x, y, str(number), fontsize=7, ha="center", va="center", fontweight="bold", path_effects=halo)
