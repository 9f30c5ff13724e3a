"""One printed table as the reader understood it, and several of them as one file's figures."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from leslie_tasks.core.findings import Finding
from leslie_tasks.ingest.formats.grid import letters
from leslie_tasks.ingest.layout.age_labels import NO_AGE, TOTAL
from leslie_tasks.ingest.layout.books.cover import AreaKey, area_key, depth
from leslie_tasks.ingest.layout.books.printed import PrintedTable
from leslie_tasks.ingest.layout.context import Area
from leslie_tasks.ingest.layout.figures import BOTH, POPULATION, Figures, Loaded, SourceTable, join, take
from leslie_tasks.ingest.layout.places import NOWHERE, Places

AGREES = 0.005  # two totals of one population differ by no more than this share


class SeriesKey(NamedTuple):
    area: AreaKey
    measure: int
    year: int
    part: int
    sex: int


@dataclass(frozen=True)
class Schedule:
    """A series' classes, without its printed totals."""

    region: str
    first_age: int
    values: tuple[float, ...]
    printed_totals: tuple[float, ...]

    @property
    def total(self) -> float:
        return sum(self.values)

    @property
    def adds_up(self) -> bool:
        return not self.printed_totals or any(agree(self.total, printed) for printed in self.printed_totals)


def agree(one: float, other: float) -> bool:
    return abs(one - other) <= AGREES * max(one, other)


def where(name: str, pages: Sequence[int]) -> str:
    return f"{name} [p. {page_ranges(pages)}]"


def located(item: Finding, place: str) -> Finding:
    return replace(item, details={**item.details, "where": place}) if "where" in item.details else item


def page_ranges(pages: Collection[int]) -> str:
    """`72, 77-88`."""
    firsts, lasts = (sorted(page for page in set(pages) if page + step not in pages) for step in (-1, 1))
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True))


@dataclass(frozen=True, eq=False)
class Reading:
    table: PrintedTable
    area: Area | None
    loaded: Loaded

    @property
    def where(self) -> str:
        return where(self.loaded.name, self.table.pages)

    @cached_property
    def keys(self) -> list[SeriesKey]:
        """Of each figure."""
        areas = [area_key(place.name, place.level) for place in self.loaded.places]
        columns = (self.loaded.figures[name].tolist() for name in ("place", "measure", "year", "part", "sex"))
        return [SeriesKey(areas[place], *rest) for place, *rest in zip(*columns, strict=True)]

    @cached_property
    def schedules(self) -> dict[SeriesKey, Schedule]:
        figures = self.loaded.figures
        rows_of: dict[SeriesKey, list[int]] = {}
        for row in np.argsort(figures["start"], kind="stable").tolist():
            rows_of.setdefault(self.keys[row], []).append(row)
        found = {}
        for key, rows in rows_of.items():
            start, values = figures["start"][rows], np.nan_to_num(figures["value"][rows])
            # A broad class among those that it holds starts with one of them, and ends later.
            ends = figures["end"][rows]
            is_leaf = np.array([end == ends[start == first].min() for first, end in zip(start, ends, strict=True)])
            found[key] = Schedule(
                self.loaded.places[figures["place"][rows[0]]].name,
                int(start[0]),
                tuple(values[(start < TOTAL) & is_leaf].tolist()),
                tuple(values[start == TOTAL].tolist()),
            )
        return found

    @property
    def populations(self) -> dict[SeriesKey, Schedule]:
        """Those by age."""
        return {k: s for k, s in self.schedules.items() if k.measure == POPULATION and s.first_age < NO_AGE}

    @property
    def tells_sexes(self) -> bool:
        return any(key.sex != BOTH for key in self.populations)

    def only(self, wanted: Collection[SeriesKey]) -> Reading:
        figures = take(self.loaded.figures, np.array([key in wanted for key in self.keys]))
        return replace(self, loaded=replace(self.loaded, figures=figures))


def merged(readings: Sequence[Reading], findings: list[Finding]) -> Loaded:
    """A table that runs over pages becomes one for each page, so that every figure has its own."""
    places, tables, pieces = Places(), list[SourceTable](), list[Figures]()
    for reading in readings:
        loaded = reading.loaded
        figures = loaded.figures | {"place": _add_places(places, reading)[loaded.figures["place"]]}
        for number, source in enumerate(loaded.tables):
            own = take(figures, figures["table"] == number)
            spots = zip(own["row"].tolist(), (own["column"] + source.grid.first_column).tolist(), strict=True)
            cells = [reading.table.cell(*spot) for spot in spots]
            for page in sorted({cell.page for cell in cells}):
                piece = take(own, np.array([cell.page == page for cell in cells]))
                pieces.append(piece | {"table": np.full_like(piece["table"], len(tables))})
                tables.append(replace(_part_on(page, source, reading.table), where=where(loaded.name, [page])))
    return replace(readings[0].loaded, figures=join(pieces), places=places, tables=tables, findings=findings)


def _part_on(page: int, source: SourceTable, table: PrintedTable) -> SourceTable:
    """With the columns that the page has, numbered as it has them."""
    cells = [(letters(at), cell) for row in table.rows for at, cell in enumerate(row) if cell.page == page]
    as_printed = {"A": "A"} | {column: letters(cell.column - 1) for column, cell in cells}
    layout = [(as_printed[column], text) for column, text in source.layout if column in as_printed]
    span = f"R1C1:{cells[-1][1].address}"
    return replace(source, grid=replace(source.grid, sheet=str(page)), span=span, layout=layout)


def _add_places(places: Places, reading: Reading) -> np.ndarray:
    """The number in `places` of each of the reading's, which now lie in the areas that the book puts them in."""
    numbers: list[int] = []
    for place in reading.loaded.places:
        outer = reading.area
        while outer and (depth(outer.level) >= depth(place.level) or outer.name == place.name):
            outer = outer.within
        parent = places.add_area(outer) if place.parent == NOWHERE else numbers[place.parent]
        numbers.append(places.add(replace(place, parent=parent)))
    return np.array(numbers, np.int32)
