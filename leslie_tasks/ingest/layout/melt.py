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
from leslie_tasks.ingest.layout.columns import Columns
from leslie_tasks.ingest.layout.context import FILE, FLAG, FOLDER, SECTION, Area, Context, Said
from leslie_tasks.ingest.layout.dating import Dating
from leslie_tasks.ingest.layout.figures import (
    AGELESS,
    FERTILITY,
    FIELDS,
    FLOWS,
    MAY_LACK_AGES,
    PARTS,
    UNIT_CODES,
    Figures,
    among,
    join,
    take,
)
from leslie_tasks.ingest.layout.headings import Heading, read_headings
from leslie_tasks.ingest.layout.labels import basis_named, meaning
from leslie_tasks.ingest.layout.locating import RowBlock
from leslie_tasks.ingest.layout.places import Places
from leslie_tasks.ingest.layout.rows import UNSAID, Rows
from leslie_tasks.ingest.layout.separators import COMMA, read_values
from leslie_tasks.ingest.layout.units import PopulationYear, Units, looks_national, population_years
from leslie_tasks.ingest.spellings import RATE_UNITS, vocabulary, words
from schemas.vocabulary import COUNT_MEASURES, MEASURES, POPULATION_MEASURES, SEXES

_SHORT_FILE_NAME = 5  # words
_LISTED_COLUMNS = 8  # in a finding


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

    def _note(self, key: str, **details: Any) -> None:
        self.findings.append(finding(key, where=self.where, **details))

    def _refusal(self, key: str, **details: Any) -> Refusal:
        return Refusal(finding(key, where=self.where, **details))

    def _inferred(self, what: str, value: object, said: Said[Any]) -> None:
        if said.source != FLAG:
            self._note(f"{what}-inferred", value=str(value), source=said.source)

    def figures(self) -> Figures:
        self.headings, ignored = read_headings(self.columns, self.context)
        self._name_measures(ignored)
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
        figures = join(pieces)
        if not (figures["state"] == State.NUMBER).any():
            raise self._refusal("no-figures")
        figures = self._with_ages(figures)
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
            self._note("columns-ignored", count=len(ignored), columns=ignored[:_LISTED_COLUMNS])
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
        )
        units.apply(years)
        figures = Dating(figures, self.context, self.where, self.findings).dated(self._recent_migrants(figures))
        self._describe()
        return {name: figures[name].astype(kind, copy=False) for name, kind in FIELDS.items() if name != "table"}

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

    def _name_measures(self, ignored: list[str]) -> None:
        said = self.context.measure()
        named = {heading.measure for heading in self.headings}
        by_rows = "measure" in self.columns.single
        # A short file name does not outweigh columns that say "population".
        slight = said and said.source == FILE and named == {"population"} and len(words(said.text)) <= _SHORT_FILE_NAME
        if said and said.value == "other" and not by_rows and not slight and named <= {None, "population"}:
            raise self._refusal("other-subject", source=said.source, text=said.text[:150])
        if not self.headings and ignored:
            raise self._refusal("columns-unknown", columns=ignored[:_LISTED_COLUMNS])
        if not self.headings:
            raise self._refusal("no-header")
        if by_rows:
            return
        hint = self.context.hints.measure
        if hint and None not in named and hint not in named and len(named) == 1:
            self._note("flag-unused", flag="--as-measure")
        has_ages = "age" in self.columns.single or any(heading.age for heading in self.headings)
        if None in named:
            if measure := self._default_measure(said, named, has_ages):
                for heading in self.headings:
                    heading.measure = heading.measure or measure
            elif len(named) > 1:
                ignored += [heading.title for heading in self.headings if not heading.measure]
                self.headings = [heading for heading in self.headings if heading.measure]
            else:
                raise self._refusal("measure-unknown")
        if not has_ages:
            by_age = [h for h in self.headings if h.measure not in MAY_LACK_AGES]
            if len(by_age) == len(self.headings):
                raise self._refusal("no-ages", measure=by_age[0].measure)
            ignored += [heading.title for heading in by_age]
            self.headings = [heading for heading in self.headings if heading not in by_age]

    def _default_measure(self, said: Said[str] | None, named: set[str | None], has_ages: bool) -> str | None:
        """The measure of the columns whose headings name none."""
        if said and said.value != "other" and said.value not in named:
            measure = "population" if len(named) > 1 and said.source == FILE else said.value
            self._inferred("measure", measure, said)
            return measure
        if has_ages:
            self._note("measure-assumed")
            return "population"
        return None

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
            if said and said.source == FLAG and not any(place.name == said.value.name for place in self.places):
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

    def _with_ages(self, figures: Figures) -> Figures:
        """Labels are settled measure by measure: `5` is one year of a population, but five of a life table."""
        count = len(self.classes)
        pair = figures["measure"].astype(np.int32) * count + figures["age"]
        present = np.bincount(pair, minlength=len(MEASURES) * count).reshape(len(MEASURES), count) > 0
        bounds = np.zeros((len(MEASURES), count, 2), np.int16)
        for code, measure in enumerate(MEASURES):
            numbers = np.flatnonzero(present[code]).tolist()
            real = [number for number in numbers if self.classes[number].start < age_labels.NO_AGE]
            settled, readings = age_labels.settle([self.classes[number] for number in real], measure in FERTILITY)
            for number in numbers:
                bounds[code, number] = self.classes[number][:2]
            for number, age in zip(real, settled, strict=True):
                bounds[code, number] = age.start, age.end
            for reading in sorted(readings):
                self._note(f"ages-{reading}")
        for at, name in enumerate(("start", "end")):
            figures[name] = np.ascontiguousarray(bounds[:, :, at]).ravel()[pair]
        if present[[MEASURES.index(name) for name in AGELESS]].any():
            # Of a life table's column of life expectancies, only that at birth is wanted.
            ageless, start = among(figures["measure"], AGELESS), figures["start"]
            later = (
                (figures["measure"] == MEASURES.index("life_expectancy")) & (start > 0) & (start < age_labels.NO_AGE)
            )
            figures["start"][ageless], figures["end"][ageless] = age_labels.NO_AGE, 0
            figures = take(figures, ~later)
        return figures

    def _describe(self) -> None:
        columns, first = self.columns, self.block.grid.first_column
        found = [(labels.index, role.replace("_", " ")) for role, labels in columns.single.items()]
        found += [(labels.index, labels.level or "region") for labels in columns.places]
        found += [(labels.index, f"code of the {labels.level or 'region'}") for labels in columns.codes]
        for heading in self.headings:
            found.append((heading.index, _heading_text(heading)))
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
