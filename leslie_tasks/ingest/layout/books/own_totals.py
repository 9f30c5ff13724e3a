"""The totals that a book prints for its areas outside its tables by age: usually in the table by village."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pyarrow as pa

from leslie_tasks.ingest.formats.numerals import read_numbers
from leslie_tasks.ingest.layout.books.cover import AreaKey, Cover, area_in, area_key, captioned_year, key_of_area
from leslie_tasks.ingest.layout.books.printed import PrintedTable
from leslie_tasks.ingest.layout.books.readings import agree
from leslie_tasks.ingest.layout.books.subjects import counts_everyone
from leslie_tasks.ingest.layout.labels import meaning
from schemas.vocabulary import SEXES

_THOUSAND = 1000
_OF_POPULATION = {"filler", "value", "total", "sex", "unit", "measure", "heading"}


@dataclass(frozen=True)
class OwnTotal:
    page: int
    readings: tuple[float, ...]  # 49,070 or 49.07; and a column headed "thousands" often holds persons
    is_by_sex: bool  # its table is: such a one is the counterpart of a table by age and sex
    rounding: float  # persons

    def fits(self, persons: float) -> bool:
        return agree(persons, self.nearest(persons)) or abs(persons - self.nearest(persons)) <= self.rounding

    def nearest(self, persons: float) -> float:
        return min(self.readings, key=lambda reading: abs(math.log((reading + 1) / (abs(persons) + 1))))


OwnTotals = dict[tuple[AreaKey, int, int], list[OwnTotal]]  # by area, year and position in SEXES


def find_own_totals(tables: Sequence[PrintedTable], cover: Cover) -> OwnTotals:
    found: OwnTotals = {}
    for table in tables:
        if table.is_by_age or not table.headings or not counts_everyone(table):
            continue
        columns = list(_population_columns(table))
        is_by_sex = any(sex != "total" for _, sex, _, _ in columns)
        for area, row in zip(_areas(table, cover), table.rows, strict=True):
            for column, sex, year, in_thousands in columns:
                readings = _readings(row[column].text, in_thousands)
                if area and readings:
                    decimals = len(re.sub(r"^[^.,]*.?", "", row[column].text))
                    rounding = _THOUSAND / 10**decimals / 2 if in_thousands else 0
                    total = OwnTotal(row[column].page, readings, is_by_sex, rounding)
                    found.setdefault((area, year, SEXES.index(sex)), []).append(total)
    return found


def _population_columns(table: PrintedTable) -> Iterator[tuple[int, str, int, bool]]:
    """Each one's position, sex and year, and whether it is said to be in thousands."""
    said = [meaning(" ".join(heading)) for heading in table.headings]
    has_sexes = any(heading.sex and heading.kinds <= _OF_POPULATION for heading in said[1:])
    for column, heading in enumerate(said[1:], 1):
        # "Jumlah" alone may be of a table that leaves some out, such as one by schooling.
        named = heading.measures or heading.sex or heading.years or (heading.is_total and has_sexes)
        plain = heading.kinds <= _OF_POPULATION and set(heading.measures) <= {"population"} and not heading.age
        year = heading.years[0] if heading.years else captioned_year(table)
        if named and plain and year and not heading.period:
            unit = heading.unit or meaning(" ".join(table.titles)).unit
            yield column, heading.sex or "total", year, unit == "thousands"


def _areas(table: PrintedTable, cover: Cover) -> Iterator[AreaKey | None]:
    """Of each row. The last may be the whole area under its bare name, which a village may bear too."""
    level, whole = meaning(table.headings[0][-1]).level, cover.area_of(table)
    for at, label in enumerate(table.labels, 1):
        is_last = at == len(table.rows)
        if named := area_in(label):
            yield key_of_area(cover.placed(named))
        elif whole and is_last and (meaning(label).is_total or area_key(label, whole.level) == key_of_area(whole)):
            yield key_of_area(whole)
        else:
            yield area_key(label, level) if level else None


def _readings(text: str, in_thousands: bool) -> tuple[float, ...]:
    numbers = read_numbers(pa.array([text]))
    values = [float(value) for value in (numbers.point[0], numbers.comma[0]) if value > 0]
    return (*values, *(value * _THOUSAND for value in values if in_thousands))
