"""One table into figures: each cell with its place, measure, sex, year and class."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from leslie_tasks.core.ages import period_label
from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.ingest.formats.grid import letters
from leslie_tasks.ingest.formats.numerals import State
from leslie_tasks.ingest.layout import age_labels
from leslie_tasks.ingest.layout.age_labels import Age
from leslie_tasks.ingest.layout.age_runs import with_ages
from leslie_tasks.ingest.layout.columns import Columns
from leslie_tasks.ingest.layout.context import FLAG, FOLDER, SECTION, Area, Context, Said
from leslie_tasks.ingest.layout.dating import Dating
from leslie_tasks.ingest.layout.figures import (
    FIELDS,
    FLOWS,
    LISTED,
    PARTS,
    UNIT_CODES,
    Figures,
    among,
    join,
    take,
)
from leslie_tasks.ingest.layout.headings import Heading, read_headings
from leslie_tasks.ingest.layout.labels import basis_named, meaning
from leslie_tasks.ingest.layout.life_tables import rates_from_survivors
from leslie_tasks.ingest.layout.locating import RowBlock
from leslie_tasks.ingest.layout.places import Places
from leslie_tasks.ingest.layout.rows import UNSAID, Rows
from leslie_tasks.ingest.layout.separators import COMMA, read_values, restore_thousands
from leslie_tasks.ingest.layout.subjects import Subject
from leslie_tasks.ingest.layout.units import PopulationYear, Units, looks_national, population_years
from leslie_tasks.ingest.spellings import COUNT_UNITS, RATE_UNITS, vocabulary
from schemas.vocabulary import COUNT_MEASURES, MEASURES, POPULATION_MEASURES, SEXES


class Melt:
    """Reads one block. `figures` runs the steps in order; each fills in what the headings still lack."""

    def __init__(
        self,
        block: RowBlock,
        columns: Columns,
        context: Context,
        places: Places,
        where: str,
        known_sizes: Callable[[], np.ndarray | None],
    ) -> None:
        self.block, self.columns, self.context, self.places, self.where = block, columns, context, places, where
        self.known_sizes = known_sizes
        self.findings: list[Finding] = []
        self.layout: list[tuple[str, str]] = []
        self.headings: list[Heading] = []
        self.subject = Subject(columns, context, where, self.findings)

    def _note(self, key: str, **details: Any) -> None:
        self.findings.append(finding(key, where=self.where, **details))

    def _refusal(self, key: str, **details: Any) -> Refusal:
        return Refusal(finding(key, where=self.where, **details))

    def _inferred(self, what: str, value: object, said: Said[Any]) -> None:
        if said.source != FLAG:
            self._note(f"{what}-inferred", value=str(value), source=said.source)

    @property
    def totals(self) -> list[bool]:
        """For each heading, whether it is a population without ages."""
        return [heading.measure == "population" and not self.subject.has_ages for heading in self.headings]

    def figures(self, with_totals: bool = True) -> Figures:
        headings, ignored = read_headings(self.columns, self.context)
        self.headings = self.subject.name_measures(headings, ignored, with_totals)
        self.rows = Rows(self.block, self.columns, self.where, self.findings)
        self.lacks_year = not self._name_years()
        self._name_sexes()
        area = self._name_places()
        self.rows.read_categories()
        if not self.rows.keep.any():
            raise Refusal(
                next((f for f in self.findings if f.severity == "error"), finding("no-figures", where=self.where))
            )
        self.classes = list(self.rows.ages)
        pieces = [self._piece(heading) for heading in self.headings]
        marks, example = read_values(self.block.grid, pieces, self.columns.is_plain)
        for heading, piece in zip(self.headings, pieces, strict=True):
            if heading.is_percent:
                piece["value"] /= 100 if np.nanmax(piece["value"], initial=0) > 1 else 1
        figures = join(pieces)
        if not (figures["state"] == State.NUMBER).any():
            raise self._refusal("no-figures")
        figures = self._with_life_table(with_ages(figures, self.classes, self.where, self.findings))
        if not len(figures["row"]):
            raise self._refusal("no-figures")
        self._restore_thousands(figures)
        self.subject.weigh(figures, self.headings, self.places)
        years = population_years(figures)
        if (figures["place"] < 0).any():
            area = area or self._unnamed_area(figures, years)
            figures["place"][figures["place"] < 0] = self.places.add_area(area.value)
            years = population_years(figures)
        if self.lacks_year:
            raise self._refusal("year-unknown")
        if example:
            self._note("thousands-mark", example=example)
        elif marks == COMMA:
            self._note("decimal-comma")
        if ignored:
            self._note("columns-ignored", count=len(ignored), columns=ignored[:LISTED])
        units = Units(
            figures,
            self.places,
            self.where,
            self.findings,
            hint=self.context.hints.unit,
            is_plain=self.columns.is_plain,
            known_sizes=self.known_sizes,
            example=example,
            doubt_grouping=bool(example and "." in example and self.block.grid.separator != ";"),
            is_stated=not self.subject.is_unsaid,
        )
        units.apply(years)
        figures = Dating(figures, self.context, self.where, self.findings).dated(self._recent_migrants(figures))
        self._describe(figures)
        return {name: figures[name].astype(kind, copy=False) for name, kind in FIELDS.items() if name != "table"}

    def _restore_thousands(self, figures: Figures) -> None:
        scaled = self.context.hints.unit in COUNT_UNITS[1:] or figures["unit"].max() > UNIT_CODES.index("persons")
        if self.columns.is_plain or scaled:
            return
        rows, proved = restore_thousands(figures)
        if len(rows):
            grid, row, column = self.block.grid, figures["row"][rows[0]], figures["column"][rows[0]]
            self._note(
                "lost-thousands" if proved else "lost-thousands-unproved",
                cell=grid.cell(row, column),
                text=grid.columns[column].text(row),
                value=float(figures["value"][rows[0]]),
                count=len(rows),
            )

    def _with_life_table(self, figures: Figures) -> Figures:
        lx, person_years = ([h.index for h in self.headings if h.life_table == name] for name in ("lx", "Lx"))
        if not lx:
            return figures
        self._note("from-survivors")
        for heading in self.headings:
            heading.measure = {"lx": "mx" if person_years else "qx", "Lx": "mx"}.get(
                heading.life_table or "", heading.measure
            )
        return rates_from_survivors(figures, lx, person_years, self.block.grid, self.where)

    def bases(self) -> dict[int, str]:
        """By column, the series that its heading names: "Sensus 2020" beside "Proyeksi 2025"."""
        own = (heading for heading in self.headings if heading.title not in self.columns.titles)
        return {heading.index: basis for heading in own if (basis := basis_named(heading.title))}

    def _recent_migrants(self, figures: Figures) -> np.ndarray | None:
        recent = vocabulary()["times"]["recent"]
        columns = [
            heading.index
            for heading in self.headings
            if heading.measure in (None, "net_migration") and self.context.mentions(recent, heading.title)
        ]
        return np.isin(figures["column"], columns) & among(figures["measure"], ("net_migration",)) if columns else None

    def _name_years(self) -> bool:
        """Returns whether every figure now has a year."""
        undated = [heading for heading in self.headings if not heading.year]
        if self.context.hints.year and ("year" in self.rows.fields or not undated):
            self._note("flag-unused", flag="--as-year")
        if "year" in self.rows.fields:
            return True
        beside = sorted({heading.year[0] for heading in self.headings if heading.year})
        for heading in undated:
            said = self.context.year(periods=heading.measure not in POPULATION_MEASURES)
            if heading.measure in FLOWS and self.context.hints.years:
                heading.year = self.context.hints.years
            elif beside and not self.context.hints.year and (len(beside) == 1 or heading.measure in ("a", "b")):
                heading.year = (beside[-1], 0)
            elif said:
                heading.year = said.value
                if said.value[1] and not heading.when:
                    heading.when = meaning(said.text).when  # 2005-10
                self._year_inferred(said)
                if other := self.context.other_year(said):
                    self._note("year-conflict", year=said.value[0], other=other.value, source=other.source)
            elif beside:
                raise self._refusal("column-year-unknown", column=heading.title)
        return all(heading.year for heading in self.headings)

    def _year_inferred(self, said: Said[tuple[int, int]]) -> None:
        """A folder may be named for the year in which somebody worked in it."""
        folder = meaning(said.text)
        if said.source == FOLDER and not folder.when and (folder.strange or not folder.kinds):
            self._note("year-of-folder", value=_period_text(said.value), folder=said.text)
        else:
            self._inferred("year", _period_text(said.value), said)

    def _name_sexes(self) -> None:
        said = self.context.sex()
        sexed = {heading.measure for heading in self.headings if heading.sex}
        by_rows = "sex" in self.rows.fields
        used = False
        for heading in self.headings:
            if heading.measure in ("asfr", "tfr"):
                heading.sex = None if by_rows else "total"  # "per woman" is not the child's sex
            elif heading.sex or by_rows:
                continue
            elif heading.measure in ("a", "b"):
                heading.sex = "female"
            elif heading.measure in sexed or not said or (said.source != FLAG and (sexed or self._of_mothers(heading))):
                heading.sex = "total"
                if heading.measure not in sexed and heading.measure == "population":
                    self._note("sex-unstated")
            else:
                heading.sex = said.value
                used = True
                self._inferred("sex", said.value, said)
        if self.context.hints.sex and not used:
            self._note("flag-unused", flag="--as-sex")

    def _of_mothers(self, heading: Heading) -> bool:
        """Births beside a population: a sex in the title is the population's, not the children's."""
        return heading.measure == "births" and any(other.measure == "population" for other in self.headings)

    def _name_places(self) -> Said[Area] | None:
        said = self.context.area()
        has_places = self.columns.places or any(
            code.level or "wil" in code.heading.lower() for code in self.columns.codes
        )
        if has_places:
            outer = said.value if said else None
            if said and said.source == SECTION and not said.value.level:
                # A bare name on a row of its own is a place without figures, not the parent of those below.
                outer = said.value.within
            self.rows.read_places(self.places, outer, self.context.prefix())
            if self.columns.guessed_place:
                self._note("region-column", column=self.columns.guessed_place.heading)
            if said and said.source == FLAG and not self.places.holds(said.value):
                self._note("flag-unused", flag="--as-region")
            return None
        if said and said.source == FLAG and len({heading.area for heading in self.headings}) == 1:
            for heading in self.headings:
                heading.area = None
        total = self.rows.area
        if total and not (said and (said.source in (FLAG, SECTION) or said.value.name == total.name)):
            said = Said(total, "total row")
        if said and not all(heading.area for heading in self.headings):
            self._inferred("region", said.value.name, said)
        return said

    def _unnamed_area(self, figures: Figures, years: list[PopulationYear]) -> Said[Area]:
        national = None if self.lacks_year else looks_national(figures, years, self.context.hints.unit)
        guessed = self.context.guessed_area()
        if national == "sure" or (national and not guessed):
            self._note("region-national" if national == "sure" else "region-likely-national")
            return Said(Area.called("Indonesia"), "size")
        if not guessed:
            raise self._refusal("region-and-year-unknown" if self.lacks_year else "region-unknown")
        self._note("region-guessed", value=guessed.value.name)
        return guessed

    def _piece(self, heading: Heading) -> Figures:
        """One column's figures. Its heading speaks first, then each row's labels, then the table as a whole."""
        keep, context = self.rows.keep, self.context
        by_row = take(self.rows.fields, keep)
        count = int(keep.sum())

        def spread(name: str, dtype: Any, *, own: int | None = None, default: int, unsaid: int = UNSAID) -> np.ndarray:
            if own is not None:
                return np.full(count, own, dtype)
            if name not in by_row:
                return np.full(count, default, dtype)
            values = by_row[name].astype(dtype)
            values[values == unsaid] = default
            return values

        measure = MEASURES.index(heading.measure) if heading.measure else 0
        sex = SEXES.index(heading.sex) if heading.sex else None
        year, year_end = heading.year or (None, None)
        until, since, _ = heading.when or (None, None, None)
        part = heading.part or context.part()
        if heading.age or "age" not in by_row:
            self.classes.append(heading.age or Age(age_labels.NO_AGE, 0))
        last_class = len(self.classes) - 1
        area = heading.area if "place" not in by_row else None
        piece = {
            "row": self.block.rows[keep],
            "column": np.full(count, heading.index, np.int16),
            "place": spread("place", np.int32, default=self.places.add_area(area)),
            "measure": spread("measure", np.int8, default=measure),
            "sex": spread("sex", np.int8, own=sex, default=SEXES.index("total")),
            "year": spread("year", np.int16, own=year, default=0),
            "year_end": spread("year_end", np.int16, own=year_end, default=0),
            "until": spread("until", np.int16, own=until, default=0),
            "since": spread("since", np.int8, own=since, default=0),
            "part": spread("part", np.int8, default=PARTS.index(part) if part in PARTS else 0),
            "age": spread("age", np.int32, own=last_class if heading.age else None, default=last_class),
            "unit": spread("unit", np.int8, default=UNIT_CODES.index(self._unit_of(heading)), unsaid=0),
        }
        if "sex" in by_row and not heading.sex:
            piece["sex"][(by_row["sex"] == UNSAID) & among(piece["measure"], ("a", "b"))] = SEXES.index("female")
        piece["year_end"][piece["year_end"] == piece["year"]] = 0
        return piece

    def _unit_of(self, heading: Heading) -> str:
        """The heading's own unit; else the table's, if it is of the column's kind: thousands are not a rate's."""
        if heading.unit or self.columns.is_plain:
            return heading.unit or ""
        unit = self.context.unit() or ""
        suits = unit not in RATE_UNITS if heading.measure in COUNT_MEASURES else unit in RATE_UNITS
        return unit if suits else ""

    def _describe(self, figures: Figures) -> None:
        if any(heading.age for heading in self.headings):  # as they were settled: >75 may be 76+
            read, rows = np.unique(figures["column"], return_index=True)
            ages = {
                int(at): Age(figures["start"][row], figures["end"][row]) for at, row in zip(read, rows, strict=True)
            }
            for heading in self.headings:
                heading.age = heading.age and ages.get(heading.index, heading.age)
        columns, first = self.columns, self.block.grid.first_column
        found = [(labels.index, role.replace("_", " ")) for role, labels in columns.single.items()]
        found += [(labels.index, labels.level or "region") for labels in columns.places]
        found += [(labels.index, f"code of the {labels.level or 'region'}") for labels in columns.codes]
        for heading, is_total in zip(self.headings, self.totals, strict=True):
            text = _heading_text(heading)
            found.append((heading.index, text.replace("population", "population_total") if is_total else text))
        self.layout = [(letters(first + index), text) for index, text in sorted(found)]


def _period_text(period: tuple[int, int]) -> str:
    year, year_end = period
    return period_label(year, year_end or None)


def _heading_text(heading: Heading) -> str:
    """What a column of figures was taken to hold, such as `population, female, 2020`."""
    parts = [heading.area.name if heading.area else None, heading.measure or "value", heading.sex]
    if heading.year:
        parts.append(_period_text(heading.year))
    if age := heading.age:
        parts.append("all ages" if age.start == age_labels.TOTAL else age_labels.describe(age.start, age.end))
    return ", ".join(filter(None, [*parts, heading.part]))
