"""What a table counts: first by its words, then by whether its figures bear them out."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.ingest.layout import shapes
from leslie_tasks.ingest.layout.age_labels import NO_AGE, TOTAL, describe
from leslie_tasks.ingest.layout.columns import Columns
from leslie_tasks.ingest.layout.context import FILE, FLAG, SECTION, SHEET, TITLE, Context, Said
from leslie_tasks.ingest.layout.figures import LISTED, MAY_LACK_AGES, POPULATION, Figures, among, groups_of
from leslie_tasks.ingest.layout.headings import Heading
from leslie_tasks.ingest.layout.labels import is_title, meaning, strange_words
from leslie_tasks.ingest.layout.places import Places
from leslie_tasks.ingest.spellings import has_phrase, vocabulary, words
from schemas.vocabulary import MEASURES

_SHORT_FILE_NAME = 5  # words
_QUOTED_CHARS = 150
_PLACES_WEIGHED = 9
_NAMES = (FILE, SHEET)


class Subject:
    """`name_measures` gives every heading its measure. `weigh` then holds that against the figures."""

    def __init__(self, columns: Columns, context: Context, where: str, findings: list[Finding]) -> None:
        self.columns, self.context, self.where, self.findings = columns, context, where, findings
        self.said = context.measure()
        if self.said and self.said.value == "population_total":
            self.said = Said("population", self.said.source, self.said.text)  # until it is known to have no ages
        self.is_other = bool(self.said and self.said.value == "other") and "measure" not in columns.single
        self.is_stated = True  # the table itself says that it counts the population
        self.is_unsaid = False  # not even its name says so
        self.has_ages = False
        self.ignored: list[str] = []

    def _note(self, key: str, **details: Any) -> None:
        self.findings.append(finding(key, where=self.where, **details))

    def _refusal(self, key: str, **details: Any) -> Refusal:
        return Refusal(finding(key, where=self.where, **details))

    def _other_subject(self) -> Refusal:
        assert self.said
        return self._refusal("other-subject", source=self.said.source, text=self.said.text[:_QUOTED_CHARS])

    def name_measures(self, headings: list[Heading], ignored: list[str], with_totals: bool) -> list[Heading]:
        """The headings to read. Without `with_totals`, a population without ages is not among them."""
        self.ignored = ignored
        self.has_ages = "age" in self.columns.single or any(heading.age for heading in headings)
        for heading in headings:
            if heading.measure == "population_total":
                heading.measure = "population"
        named = {heading.measure for heading in headings}
        if self.is_other and named <= {None, "population"} and not (headings and self._may_overrule(named)):
            raise self._other_subject()
        if not headings:
            raise self._no_columns()
        if "measure" in self.columns.single:
            return headings
        self._refuse_lifetime_migrants(headings)
        headings = self._without(headings, [heading for heading in headings if self._is_base_of_rate(heading)])
        if not headings:
            raise self._refusal("rate-base")
        if named - {None, "population", "net_migration"} and "population" not in named:
            headings = self._without(headings, [heading for heading in headings if self._is_migration_rate(heading)])
        if self.said and self.said.source == FLAG and len(named) == 1 and not named & {None, self.said.value}:
            self._note("flag-unused", flag="--as-measure")
        headings = self._with_default_measure(headings)
        if self.has_ages:
            return headings
        columns = self.columns
        tells_rows_apart = columns.places or columns.codes or columns.single or len(self.context.block.rows) == 1
        may_be_totals = with_totals and tells_rows_apart and not (self.is_other and named - {None, "population"})
        wanted = (*MAY_LACK_AGES, "population") if may_be_totals else MAY_LACK_AGES
        by_age = [heading for heading in headings if heading.measure not in wanted]
        if len(by_age) == len(headings):
            raise self._refusal("no-ages", measure=by_age[0].measure)
        return self._without(headings, by_age)

    def _without(self, headings: list[Heading], unwanted: list[Heading]) -> list[Heading]:
        self.ignored += [heading.title for heading in unwanted]
        return [heading for heading in headings if heading not in unwanted]

    def _no_columns(self) -> Refusal:
        if not self.ignored:
            return self._refusal("no-header")
        return self._refusal("columns-unknown", columns=self.ignored[:LISTED])

    def _may_overrule(self, named: set[str | None]) -> bool:
        """Whether figures could show the table to be a population, though its name or title is about something else.

        The poor have a population's ages, so no figures can. But voters include no infants, and a table of sex ratios
        has a column of them beside the population.
        """
        assert self.said
        text, source = self.said.text, self.said.source
        if source == FILE and named == {"population"} and self.has_ages and len(words(text)) <= _SHORT_FILE_NAME:
            return True
        topics = meaning(text).topics
        if has_phrase(text, vocabulary()["negations"]) or (is_title(text) and strange_words(text)):
            return False
        if topics == {"derived"}:
            return bool(self.ignored) or (self.has_ages and source in _NAMES)
        return bool(topics) and topics <= {"derived", "adults"} and self.has_ages and source in _NAMES

    def _refuse_lifetime_migrants(self, headings: list[Heading]) -> None:
        """Those born elsewhere moved at any time in their lives, so they are no period's migrants."""
        times = vocabulary()["times"]
        if self.context.hints.measure or {heading.measure for heading in headings} - {None} != {"net_migration"}:
            return
        said = self.context.mentions([*times["lifetime"], *times["recent"]], *(heading.title for heading in headings))
        if said and not has_phrase(said.text, times["recent"]):
            raise self._refusal("lifetime-migrants", source=said.source, text=said.text[:_QUOTED_CHARS])

    def _is_base_of_rate(self, heading: Heading) -> bool:
        """Beside a crude rate, the "mid-year population" is its divisor, and often an earlier count."""
        if heading.measure not in (None, "population") or self.context.hints.measure:
            return False
        is_mid_year = re.search(r"(?i)tengah|mid", heading.title)
        return bool(is_mid_year) and any(has_phrase(title, vocabulary()["crude"]) for title in self.ignored)

    def _is_migration_rate(self, heading: Heading) -> bool:
        """Among other indicators, net migration with decimals and no unit is in per cent."""
        if heading.measure != "net_migration" or heading.unit or self.context.hints.unit or self.context.unit():
            return False
        block = self.context.block
        column = block.grid.columns[heading.index]
        largest = np.fmax(np.abs(column.numbers.point), np.abs(column.numbers.comma))[column.codes[block.rows]]
        return bool((largest % 1 > 0).any())

    def _with_default_measure(self, headings: list[Heading]) -> list[Heading]:
        """The measure of the columns whose headings name none."""
        said, named = self.said, {heading.measure for heading in headings}
        if None not in named:
            return headings
        unnamed = [heading for heading in headings if not heading.measure]
        if said and not self.is_other and said.value not in named:
            measure = "population" if len(named) > 1 and said.source == FILE else said.value
            if measure != said.value and not self.has_ages:
                return self._without(headings, unnamed)
            self.is_stated = said.source not in _NAMES or "population" in named
            if said.source != FLAG:
                self._note("measure-inferred", value=measure, source=said.source)
        elif self.has_ages or len(named) == 1:
            measure, self.is_stated, self.is_unsaid = "population", "population" in named, "population" not in named
            self._note("measure-assumed" if self.has_ages else "totals-assumed")
        elif named == {None, "population"}:  # Jumlah Penduduk, Laki-laki, Perempuan
            measure = "population"
            headings = self._without(headings, [heading for heading in unnamed if not heading.sex])
        else:
            return self._without(headings, unnamed)
        for heading in unnamed:
            heading.measure = measure
        return headings

    def weigh(self, figures: Figures, headings: list[Heading], places: Places) -> None:
        """Raises Refusal if what was taken for a population cannot be one. The plain format and flags are believed."""
        if self.columns.is_plain or self.context.hints.measure or among(figures["measure"], ("a", "b")).any():
            return
        people = figures["measure"] == POPULATION
        if not people.any():
            self._overrule_vital_name(figures, headings)
        elif self.has_ages:
            self._weigh_ages(figures, people)
        else:
            self._weigh_totals(figures, people, places)

    def _weigh_ages(self, figures: Figures, people: np.ndarray) -> None:
        density = shapes.per_year_of_age(figures, people)
        doubted = self.is_other and people.all()
        if fault := shapes.age_fault(density, self.is_stated and not doubted):
            raise self._refusal(fault, **shapes.describe_ages(density))
        if doubted:
            if not shapes.is_pyramid(density):
                raise self._other_subject()
            self._overruled()
        if self.columns.guessed_place:
            self._weigh_each_place(figures, people)

    def _weigh_each_place(self, figures: Figures, people: np.ndarray) -> None:
        """Areas each have people of all ages. The single and the married do not."""
        assert self.columns.guessed_place
        sample = np.unique(figures["place"])[:_PLACES_WEIGHED]
        densities = (shapes.per_year_of_age(figures, people & (figures["place"] == place)) for place in sample)
        if sum(bool(shapes.age_fault(density, is_stated=False)) for density in densities) > len(sample) / 3:
            column = self.columns.guessed_place
            labels = self.context.block.grid.columns[column.index].distinct(self.context.block.rows)[0]
            raise self._refusal("extra-dimension", column=column.heading, labels=labels[:4])

    def _weigh_totals(self, figures: Figures, people: np.ndarray, places: Places) -> None:
        if shapes.are_shares_of_areas(figures, people) and not self.context.hints.unit:
            raise self._refusal("percentages")
        for source, text in self.context.texts:
            age = meaning(text).age
            if age and source in (SECTION, TITLE, FILE) and has_phrase(text, vocabulary()["heading"]["age"]):
                raise self._refusal("some-ages", ages=describe(age.start, age.end))
        balanced = shapes.sexes_balance(figures, people)
        if self.is_other:
            if not balanced:
                raise self._other_subject()
            self._overruled()
        elif self.is_unsaid:
            is_register = self.context.mentions(vocabulary()["register_tables"])
            unexplained = any(strange_words(text) for _, text in self.context.texts)
            counts_everybody = balanced and is_register and not unexplained
            if not counts_everybody and not shapes.has_known_sizes(figures, people, places):
                raise self._refusal("measure-unknown")

    def _overrule_vital_name(self, figures: Figures, headings: list[Heading]) -> None:
        """Infants bear no children, and schoolchildren do not die more often than the old."""
        if self.is_stated or not among(figures["measure"], ("births", "deaths")).all():
            return
        if shapes.is_pyramid(shapes.per_year_of_age(figures, np.ones(len(figures["value"]), bool))):
            figures["measure"][:] = POPULATION
            for heading in headings:
                heading.measure = "population"
            self._overruled()

    def _overruled(self) -> None:
        assert self.said
        self.findings[:] = [item for item in self.findings if item.code != "measure-inferred"]
        key = "name-explained" if meaning(self.said.text).topics == {"derived"} else "name-overruled"
        self._note(key, source=self.said.source, text=self.said.text[:_QUOTED_CHARS])


def name_totals(figures: Figures) -> bool:
    """A population of which the file has no figure by age becomes `population_total`. Returns whether any did."""
    ageless = (figures["start"] >= NO_AGE) & (figures["measure"] == POPULATION)
    if not ageless.any():
        return False
    series = groups_of(*(figures[name] for name in ("place", "measure", "sex", "year", "until", "part")))[0]
    has_ages = np.bincount(series, ~np.isin(figures["start"], (NO_AGE, TOTAL)))[series] > 0
    totals = ageless & ~has_ages
    figures["measure"][totals] = MEASURES.index("population_total")
    return bool((totals & ~np.isnan(figures["value"])).any())
