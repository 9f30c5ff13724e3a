"""Persons or thousands, per 1 or per 1,000: from the flag, the heading, the decimals and the region's size."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.ingest.layout.age_labels import NO_AGE, NO_END, TOTAL
from leslie_tasks.ingest.layout.figures import BOTH, POPULATION, UNIT_CODES, Figures, among, groups_of, is_count
from leslie_tasks.ingest.layout.places import Places
from leslie_tasks.ingest.spellings import COUNT_UNITS, RATE_UNITS, vocabulary
from leslie_tasks.regions.gazetteer import builtin, size_range
from schemas.vocabulary import MEASURES, SEXES

_POWERS = {unit: 3 * position for position, unit in enumerate(COUNT_UNITS)}  # of ten
SCALES = {unit: 10.0**power for unit, power in _POWERS.items()}
_SAMPLE = 200  # places whose size is looked up
_FIGURES_PER_PLACE = 50  # sampled for each place wanted, so that few places are missed
_LARGEST_UNKNOWN = 1e7  # persons: no Indonesian region that is not built in has as many
_PER_THOUSAND = ("asfr", "mx", "qx", "infant_mortality")
_KNOWN_SIZE_FACTORS = (0.05, 20)  # around a size from another year: wide, yet units are 1,000 apart
_LEVEL_SLACK = 1.5  # an area may be so many times outside its level's range before that is remarked on
_FLOAT_NOISE = 1e-7

# Relative distances.
_SAME_SIZE = 0.1  # between two ways of adding up one table
_NEAR_NATIONAL = 0.04  # from Indonesia's size: censuses, projections and registers differ
_VERY_NEAR_NATIONAL = 0.015  # the same, where nothing but the size speaks for the unit
_COINCIDENT_YEARS = 2  # in so many years a regency may match Indonesia's size by chance

# A series of rates is per 1,000 if more than this share of it is above this value.
_LARGE_RATE_SHARE = 0.3
_LARGE_RATE = 1.5

Decision = tuple[str, str]  # a unit, and the key of the finding that says why, or ""


class Decimals(Enum):
    NONE = auto()
    UP_TO_THREE = auto()  # as whole persons have when printed in thousands
    MORE = auto()


@dataclass(frozen=True)
class PopulationYear:
    """The population figures of one table for one year under one stated unit."""

    year: int
    stated: str
    rows: np.ndarray  # of the figures
    places: np.ndarray  # a sample
    sizes: np.ndarray  # of each place, both sexes, as printed
    decimals: Decimals
    grouped: bool  # some mark was taken to group thousands for lack of evidence

    @property
    def has_decimals(self) -> bool:
        return self.decimals is not Decimals.NONE


@dataclass(frozen=True)
class _SizeEvidence:
    fits: list[str]  # the units in which most places have a possible size
    has_range: bool  # the possible sizes of some place are known
    has_own_range: bool  # from the place itself, not only from its level
    far: list[str]  # the units in which most places clearly have not
    is_too_small: bool  # as persons, for most places


def population_years(figures: Figures) -> list[PopulationYear]:
    usable = np.flatnonzero((figures["measure"] == POPULATION) & ~np.isnan(figures["value"]))
    if not len(usable):
        return []
    group, first = groups_of(figures["year"][usable], figures["unit"][usable])
    return [_population_year(figures, usable[group == number]) for number in range(len(first))]


def _population_year(figures: Figures, rows: np.ndarray) -> PopulationYear:
    stride = max(1, len(rows) // (_FIGURES_PER_PLACE * _SAMPLE))
    places = np.unique(figures["place"][rows[::stride]])
    places = places[:: max(1, len(places) // _SAMPLE)]
    sample = rows[np.isin(figures["place"][rows], places)]
    classes = sample[figures["start"][sample] < TOTAL]
    if len(classes):
        sample = classes
    return PopulationYear(
        year=int(figures["year"][rows[0]]),
        stated=UNIT_CODES[figures["unit"][rows[0]]],
        rows=rows,
        places=places,
        sizes=_sizes(figures, sample, places),
        decimals=_decimals(figures["value"][sample]),
        grouped=bool(figures["grouped"][rows].any()),
    )


def _sizes(figures: Figures, rows: np.ndarray, places: np.ndarray) -> np.ndarray:
    """For each place, the largest of its series that start at birth or have no ages. One sex counts twice."""
    series, first = groups_of(*(figures[name][rows] for name in ("place", "sex", "until", "part")))
    heads = rows[first]
    sums = np.bincount(series, figures["value"][rows]) * np.where(figures["sex"][heads] == BOTH, 1, 2)
    from_birth = np.bincount(series, figures["start"][rows] == 0) > 0
    from_birth |= np.bincount(series, figures["start"][rows] < NO_AGE) == 0
    sizes = np.zeros(len(places))
    np.maximum.at(sizes, np.searchsorted(places, figures["place"][heads[from_birth]]), sums[from_birth])
    return sizes


def _decimals(values: np.ndarray) -> Decimals:
    fractional = (values != np.round(values)).any()
    beyond_three = (np.abs(values - np.round(values, 3)) > _FLOAT_NOISE).any()
    if fractional and beyond_three:
        return Decimals.MORE
    return Decimals.UP_TO_THREE if fractional or beyond_three else Decimals.NONE


def national_size(year: int) -> float:
    known = vocabulary()["indonesia"]
    return float(np.interp(year, list(map(int, known)), list(known.values()))) * 1e6


def looks_national(figures: Figures, years: list[PopulationYear], unit: str | None) -> str | None:
    """`sure` or `likely` if the table has Indonesia's size in each year. Thousands may be a regency's persons."""
    verdicts = set()
    for year in years:
        size = _table_size(figures, year)
        off = {name: abs(size * scale / national_size(year.year) - 1) for name, scale in SCALES.items()}
        best = unit if unit in SCALES else min(off, key=off.__getitem__)
        unit_is_evident = best in ("persons", unit, year.stated) or year.has_decimals
        if unit_is_evident and off[best] < _NEAR_NATIONAL:
            verdicts.add("sure")
        elif off[best] < _VERY_NEAR_NATIONAL:
            verdicts.add("sure" if len(years) > _COINCIDENT_YEARS else "likely")
        else:
            return None
    if "likely" in verdicts:
        return "likely"
    return "sure" if verdicts else None


def _table_size(figures: Figures, year: PopulationYear) -> float:
    """Both sexes of a table of one place. Their sum is more exact than twice the larger, if it agrees with that."""
    classes = year.rows[figures["start"][year.rows] <= NO_END]
    by_sex = np.bincount(figures["sex"][classes], figures["value"][classes], len(SEXES))
    if by_sex[BOTH]:
        size = by_sex[BOTH]
    elif np.count_nonzero(by_sex) == 2:
        size = by_sex.sum()
    else:
        size = 2 * by_sex.sum()
    rough = year.sizes[0]
    return size if rough > 0 and abs(size / rough - 1) < _SAME_SIZE else rough


def _are_percentages(sizes: np.ndarray) -> bool:
    """Each place adds up to 100, or to 200 where each sex adds up to 100."""
    return np.allclose(sizes, np.round(sizes / 100).clip(1, 2) * 100, atol=1)


def _unit_if_unstated(year: PopulationYear, evidence: _SizeEvidence, is_stated: bool) -> Decision | None:
    """`is_stated`: the table says that it is the population. Else a small one may count a group within it."""
    fits = evidence.fits
    if "persons" in fits:
        return "persons", "unit-from-size"
    if len(fits) == 1 and (year.has_decimals or evidence.has_own_range):
        return fits[0], "unit-from-size"
    if len(fits) == 1 and is_stated:
        return fits[0], "unit-from-level"
    if fits or year.decimals is Decimals.UP_TO_THREE:
        return None
    return "persons", "size-implausible" if "persons" in evidence.far else "unit-assumed"


def _unit_if_persons_misfit(year: PopulationYear, evidence: _SizeEvidence) -> Decision:
    """The table says persons, and the sizes do not confirm it."""
    if len(evidence.fits) == 1 and year.has_decimals:
        return evidence.fits[0], "unit-overruled"
    if evidence.fits or "persons" in evidence.far:
        return "persons", "size-implausible"
    return "persons", ""


def _unit_if_scale_misfits(year: PopulationYear, evidence: _SizeEvidence) -> Decision | None:
    """The table says thousands or millions, and the sizes do not confirm it."""
    if len(evidence.fits) == 1:
        return evidence.fits[0], "unit-overruled"
    believable = year.has_decimals or evidence.has_range or year.sizes.max() * SCALES[year.stated] < _LARGEST_UNKNOWN
    if evidence.fits or not believable:
        return None
    return year.stated, "size-implausible" if year.stated in evidence.far else ""


@dataclass
class Units:
    """Turns one table's figures into persons and rates per 1."""

    figures: Figures
    places: Places
    where: str
    findings: list[Finding]
    hint: str | None
    is_plain: bool  # the table is in the plain format
    known_sizes: Callable[[], np.ndarray | None]
    example: str | None  # a count such as 61.222, whose mark was taken to group thousands
    doubt_grouping: bool
    is_stated: bool  # the table or its name says that it counts the population

    def apply(self, years: list[PopulationYear]) -> None:
        figures = self.figures
        counts = is_count(figures["measure"])
        power = np.array([_POWERS.get(unit, 0) for unit in UNIT_CODES], np.int8)[figures["unit"]]
        if self.hint in SCALES:
            power[:] = _POWERS[self.hint]
        doubted = self.is_plain and self.doubt_grouping and not self.hint
        if doubted and not any(year.grouped for year in years):
            raise Refusal(finding("number-format-unknown", where=self.where, example=self.example))
        decided: dict[tuple[str, str, str], list[int]] = {}
        for year in years:
            unit, reason = self._population_unit(year)
            power[year.rows] = _POWERS[unit]
            decided.setdefault((year.stated, unit, reason), []).append(year.year)
        for (stated, unit, reason), when in decided.items():
            if reason:
                self.findings.append(finding(reason, where=self.where, unit=unit, stated=stated, years=sorted(when)))
        if self.hint not in SCALES and not self.is_plain:
            self._other_counts(counts & (figures["measure"] != POPULATION), power, {key[:2] for key in decided})
        power[~counts] = 0
        figures["scaled"] = power > 0
        if figures["scaled"].any():
            scaled = figures["scaled"]
            figures["value"][scaled] = np.round(figures["value"][scaled] * 10.0 ** power[scaled], 6)
        self._rates()

    def _size_evidence(self, year: PopulationYear) -> _SizeEvidence:
        places = [self.places[number] for number in year.places]
        found = [None if place.is_subtotal else size_range(place.name, place.level) for place in places]
        ranges = np.array([pair or (np.nan, np.nan) for pair in found])  # the least and most persons of each place
        is_own = any(builtin(place.name) and place.level in (None, "country", "province") for place in places)
        if (known := self.known_sizes()) is not None:
            earlier = known[year.places]
            ranges[earlier > 0] = earlier[earlier > 0, None] * _KNOWN_SIZE_FACTORS
            is_own = is_own or bool((earlier > 0).any())
        ranges[year.sizes <= 0] = np.nan
        ranged = ~np.isnan(ranges[:, 0])
        least, most = ranges[ranged].T
        sizes = year.sizes[ranged]

        def fit(scale: float, slack: float) -> bool:
            return bool(((least / slack <= sizes * scale) & (sizes * scale <= most * slack)).sum() > len(sizes) / 2)

        has_range = bool(ranged.any())
        slack = 1 if is_own else _LEVEL_SLACK
        return _SizeEvidence(
            fits=[unit for unit, scale in SCALES.items() if fit(scale, 1)],
            has_range=has_range,
            has_own_range=has_range and is_own,
            far=[unit for unit, scale in SCALES.items() if has_range and not fit(scale, slack)],
            is_too_small=bool((sizes < least).sum() > len(sizes) / 2),
        )

    def _population_unit(self, year: PopulationYear) -> Decision:
        """The flag and the plain format are believed. A heading is believed unless the sizes speak against it."""
        given = self.hint
        if given not in SCALES and self.is_plain:
            given = year.stated or "persons"
        if given not in SCALES:
            return self._inferred_unit(year)
        if year.grouped:
            return self._given_unit(given, self._size_evidence(year).fits), ""
        return given, ""

    def _inferred_unit(self, year: PopulationYear) -> Decision:
        evidence = self._size_evidence(year)
        if year.stated not in SCALES and year.has_decimals and _are_percentages(year.sizes):
            if among(self.figures["measure"], ("a", "b")).any():
                return "persons", ""  # a textbook's herd of 100
            raise Refusal(finding("percentages", where=self.where))
        if year.stated in evidence.fits:
            return year.stated, ""
        if year.decimals is Decimals.UP_TO_THREE and len(evidence.fits) > 1:
            evidence = replace(evidence, fits=[unit for unit in evidence.fits if unit != "persons"])
        if year.stated not in SCALES:
            decision = _unit_if_unstated(year, evidence, self.is_stated)
        elif year.stated == "persons":
            decision = _unit_if_persons_misfit(year, evidence)
        else:
            decision = _unit_if_scale_misfits(year, evidence)
        if decision is None:
            raise Refusal(finding("unit-unknown", where=self.where, year=year.year, size=float(year.sizes.max())))
        if decision == ("persons", "size-implausible") and evidence.is_too_small and not self.is_stated:
            raise Refusal(finding("size-of-group", where=self.where, year=year.year, size=float(year.sizes.max())))
        return decision

    def _given_unit(self, unit: str, fits: list[str]) -> str:
        """The unit is known, but not whether 61.222 has decimals. If so, it was read 1,000 times too large."""
        smaller = {"thousands": "persons", "millions": "thousands"}.get(unit)
        if unit in fits and smaller not in fits:
            return unit
        if smaller and smaller in fits and unit not in fits:
            return smaller
        if smaller or (self.doubt_grouping and not self.hint):
            raise Refusal(finding("number-format-unknown", where=self.where, example=self.example))
        return unit

    def _other_counts(self, which: np.ndarray, power: np.ndarray, decided: set[tuple[str, str]]) -> None:
        """Births, deaths and migrants have no size to go by, so they follow the population beside them."""
        figures = self.figures
        for code in np.unique(figures["unit"][which]):
            own = which & (figures["unit"] == code)
            stated = UNIT_CODES[code]
            beside = {unit for said, unit in decided if said == stated}
            values = figures["value"][own & ~np.isnan(figures["value"])]
            measure = MEASURES[figures["measure"][own.argmax()]]
            if stated in SCALES and len(beside) == 1:
                power[own] = _POWERS[beside.pop()]
            elif stated == "per-1000" or (
                stated not in SCALES and (beside - {"persons"} or (values != np.round(values)).any())
            ):
                raise Refusal(finding("count-unit-unknown", where=self.where, measure=measure))

    def _rates(self) -> None:
        """No rate per 1 is typically above 1, and hardly any per 1,000 is below it."""
        figures = self.figures
        which = np.flatnonzero(among(figures["measure"], _PER_THOUSAND) & (figures["value"] > 0))
        if not len(which):
            return
        series, first = groups_of(*(figures[name][which] for name in ("place", "measure", "sex", "year")))
        large = np.bincount(series, figures["value"][which] > _LARGE_RATE) > _LARGE_RATE_SHARE * np.bincount(series)
        stated = figures["unit"][which[first]]
        if self.hint in RATE_UNITS:
            stated = np.full(len(first), UNIT_CODES.index(self.hint))
        per_thousand = stated == UNIT_CODES.index("per-1000")
        inferred = large & ~per_thousand & (stated != UNIT_CODES.index("per-1"))
        figures["value"][which[(per_thousand | inferred)[series]]] /= 1000
        for code in np.unique(figures["measure"][which[first[inferred]]]):
            self.findings.append(finding("rate-per-1000", where=self.where, measure=MEASURES[code]))
