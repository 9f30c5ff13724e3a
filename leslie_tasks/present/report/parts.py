"""What a page is made of. The report and the exports each draw these in their own way."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

# Okabe and Ito's palette, which colour-blind readers can tell apart. Lines also differ in their dashes.
BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9"
BLACK, GREY = "#1A1A1A", "#8A8F98"
NO_FIGURE = "#E3E5E8"  # on a map
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)
DASHES = ((), (7, 3), (2, 2), (9, 3, 2, 3), (4, 4))


@dataclass
class Series:
    label: str  # empty: not in the legend
    kind: Literal["line", "points", "band", "bars"]
    colour: str
    y: Sequence[float | None]  # of bars, their lengths; of a band, its lower edge
    x: Sequence[float] = ()
    upper: Sequence[float] = ()
    dash: Sequence[int] = ()
    marker: Literal["circle", "triangle"] = "circle"
    names: Sequence[str] = ()  # of the points


@dataclass
class Chart:
    """`columns` stand side by side; `rows` lie, first on top; a `pyramid` lies, first below, males as negatives."""

    name: str
    title: str
    kind: Literal["xy", "columns", "rows", "pyramid"]
    x_title: str
    y_title: str
    series: list[Series]
    categories: Sequence[str] = ()
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    whole_x: bool = False  # years or steps: no fractions, no thousands separator
    square: bool = False  # a unit is as long on both axes
    note: str = ""


@dataclass
class Charts:
    """Charts that stand side by side where there is room."""

    charts: list[Chart]
    note: str = ""


@dataclass
class PageTable:
    name: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: int = 1  # the rest hold numbers
    has_total: bool = False  # as its last row
    folded: bool = False  # on screen, until it is asked for


@dataclass
class Matrix:
    rows: list[list[str]]
    note: str = ""


@dataclass
class Text:
    text: str


@dataclass
class Formula:
    """Plain text, but for _{subscripts} and ^{superscripts}. It never holds a user's words."""

    text: str


@dataclass
class Code:
    lines: list[str]


@dataclass
class Bullets:
    title: str
    items: list[str]


@dataclass
class Shape:
    name: str
    rings: list[np.ndarray]  # each (points, 2), from the top left of the map
    anchor: str = ""  # of its region's page


@dataclass
class MapLayer:
    """One way of colouring a map. `fills` and `values` follow its shapes."""

    name: str
    choice: str  # a word or two to choose it by
    title: str
    legend: list[tuple[str, str]]  # a colour and its class
    fills: list[str]
    values: list[str]


@dataclass
class Map:
    width: int
    height: int
    shapes: list[Shape]
    background: list[Shape]  # areas that are none of the regions
    layers: list[MapLayer]
    note: str
    mismatches: list[Bullets]


Part = Charts | Map | PageTable | Matrix | Text | Formula | Code | Bullets


@dataclass
class Section:
    title: str
    parts: list[Part] = field(default_factory=list)


def plotted(values: Iterable[float], digits: int = 5) -> list[float]:
    """To as many significant digits as a chart can show."""
    return [float(f"{value:.{digits}g}") for value in values]


def spaced(items: Sequence[int], most: int) -> list[int]:
    """At most `most` of `items`, at one stride, with the first and the last."""
    stride = max(math.ceil((len(items) - 1) / (most - 1)), 1)
    return [*items[:-1:stride], items[-1]]


def some_of(names: Sequence[str], most: int) -> str:
    return "; ".join([*names[:most], *(["…"] if len(names) > most else [])])
