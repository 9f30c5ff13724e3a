"""The parts that a document or a screen is made of. Their text is already rounded and worded.

Each renderer draws them in its own way.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:  # `leslie sql` starts sooner without numpy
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
    """A chart of one of four kinds.

    `xy` has lines and points. `columns` has upright bars. `rows` has horizontal bars, with the first on top.
    A `pyramid` has horizontal bars with the first at the bottom, and its males are negative numbers.
    """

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
    folded: bool = False  # In a browser it stays closed until the reader opens it.


@dataclass
class Matrix:
    rows: list[list[str]]
    note: str = ""
    class_numbers: Sequence[str] = ()  # of its rows and columns, if some classes are left out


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


@dataclass
class Heading:
    """A line that stands out on the terminal. It may hold a user's words, and is printed as it is."""

    text: str
    kind: Literal["title", "subtitle", "warning"] = "subtitle"


@dataclass
class Listing:
    """A table of users' own data on the terminal, such as a query's rows. Each value is printed as it is."""

    header: Sequence[str]
    rows: Iterable[Sequence[Any]]
    title: str = ""


@dataclass(frozen=True)
class FindingLine:
    """One line on the terminal. It may stand for several findings."""

    severity: str
    severity_label: str  # in the reader's language
    codes: Sequence[str]
    text: str


ScreenPart = Part | Section | Heading | Listing | FindingLine


def plotted(values: Iterable[float], digits: int = 5) -> list[float]:
    """Round to as many significant digits as a chart can show, which keeps the file small."""
    return [float(f"{value:.{digits}g}") for value in values]


def spaced(items: Sequence[int], most: int) -> list[int]:
    """Pick at most `most` evenly spaced items. The first and the last are always among them."""
    stride = max(math.ceil((len(items) - 1) / (most - 1)), 1)
    return [*items[:-1:stride], items[-1]]


def some_of(names: Sequence[str], most: int) -> str:
    return "; ".join([*names[:most], *(["…"] if len(names) > most else [])])
