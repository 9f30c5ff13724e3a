"""Persons or thousands, per 1 or per 1,000: from the flag, the heading, the decimals and the region's size."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.ingest.layout.age_labels import NO_END, TOTAL
from leslie_tasks.ingest.layout.figures import BOTH, POPULATION, UNIT_CODES, Figures, among, groups_of, is_count
from leslie_tasks.ingest.layout.places import Places
from leslie_tasks.ingest.spellings import COUNT_UNITS, RATE_UNITS, vocabulary
from leslie_tasks.regions.gazetteer import builtin, size_range
from schemas.vocabulary import MEASURES

_POWERS = {unit: 3 * position for position, unit in enumerate(COUNT_UNITS)}  # of ten
SCALES = {unit: 10.0**power for unit, power in _POWERS.items()}
_SAMPLE = 200  # places whose size is looked up
_LARGEST_UNKNOWN = 1e7  # persons: no Indonesian region that is not built in has as many
_PER_THOUSAND = ("asfr", "mx", "qx", "infant_mortality")


@dataclass(frozen=True)
class Year:
    """The population figures of one table for one year under one stated unit."""

    year: int
    stated: str
    which: np.ndarray
    places: np.ndarray
    sizes: np.ndarray  # of each place, both sexes, as printed
    decimals: int  # 0, 1 for up to three places, 2 for more
    grouped: bool


def population_years(figures: Figures) -> list[Year]:
    usable = np.flatnonzero((figures["measure"] == POPULATION) & ~np.isnan(figures["value"]))
    if not len(usable):
        return []
    group, first = groups_of(figures["year"][usable], figures["unit"][usable])
    years = []
    for number, at in enumerate(usable[first]):
        which = usable[group == number]
        places = np.unique(figures["place"][which[:: max(1, len(which) // (50 * _SAMPLE))]])
        places = places[:: max(1, len(places) // _SAMPLE)]
        own = which[np.isin(figures["place"][which], places) & (figures["start"][which] < TOTAL)]
        own = own if len(own) else which[np.isin(figures["place"][which], places)]
        series, heads = groups_of(*(figures[name][own] for name in ("place", "sex", "semester", "part")))
        sums = np.bincount(series, figures["value"][own]) * np.where(figures["sex"][own[heads]] == BOTH, 1, 2)
        whole = np.bincount(series, figures["start"][own] == 0) > 0
        sizes = np.zeros(len(places))
        np.maximum.at(sizes, np.searchsorted(places, figures["place"][own[heads]]), sums * whole)
        values = figures["value"][own]
        decimals = int((values != np.round(values)).any()) + int((np.abs(values - np.round(values, 3)) > 1e-7).any())
        stated, grouped = UNIT_CODES[figures["unit"][at]], bool(figures["grouped"][which].any())
        years.append(Year(int(figures["year"][at]), stated, which, places, sizes, decimals, grouped))
    return years


def national_size(year: int) -> float:
    known = vocabulary()["indonesia"]
    return float(np.interp(year, list(map(int, known)), list(known.values()))) * 1e6


def looks_national(figures: Figures, years: list[Year], unit: str | None) -> str | None:
    """`sure` or `likely` if the table has Indonesia's size in each year. Thousands may be a regency's persons."""
    verdicts = set()
    for year in years:
        own = year.which[figures["start"][year.which] <= NO_END]
        sums = np.bincount(figures["sex"][own], figures["value"][own], 3)
        size = sums[BOTH] or (sums.sum() if np.count_nonzero(sums) == 2 else 2 * sums.sum())
        size = size if abs(size / max(year.sizes[0], 1e-9) - 1) < 0.1 else year.sizes[0]
        off = {name: abs(size * scale / national_size(year.year) - 1) for name, scale in SCALES.items()}
        best = unit if unit in SCALES else min(off, key=off.__getitem__)
        if off[best] < 0.04 and (best in ("persons", unit) or year.decimals):
            verdicts.add("sure")
        elif off[best] < (0.04 if year.stated == best else 0.015):
            verdicts.add("sure" if year.stated == best or len(years) > 2 else "likely")
        else:
            return None
    return min(verdicts, default=None)


@dataclass
class Units:
    """Turns one table's figures into persons and rates per 1."""

    figures: Figures
    places: Places
    where: str
    findings: list[Finding]
    hint: str | None
    plain: bool
    known_sizes: Callable[[], np.ndarray | None]
    example: str | None  # a count such as 61.222, whose mark was taken to group thousands
    doubt_grouping: bool

    def apply(self, years: list[Year]) -> None:
        figures = self.figures
        counts = is_count(figures["measure"])
        power = np.array([round(np.log10(SCALES.get(unit, 1))) for unit in UNIT_CODES], np.int8)[figures["unit"]]
        if self.hint in SCALES:
            power[:] = round(np.log10(SCALES[self.hint]))
        doubted = self.plain and self.doubt_grouping and not self.hint
        if doubted and not any(year.grouped for year in years):
            raise Refusal(finding("number-format-unknown", where=self.where, example=self.example))
        decided: dict[tuple[str, str, str], list[int]] = {}
        for year in years:
            unit, reason = self._population_unit(year)
            power[year.which] = round(np.log10(SCALES[unit]))
            decided.setdefault((year.stated, unit, reason), []).append(year.year)
        for (stated, unit, reason), when in decided.items():
            if reason:
                self.findings.append(finding(reason, where=self.where, unit=unit, stated=stated, years=sorted(when)))
        if self.hint not in SCALES and not self.plain:
            self._other_counts(counts & (figures["measure"] != POPULATION), power, {key[:2] for key in decided})
        power[~counts] = 0
        figures["scaled"] = power > 0
        if figures["scaled"].any():
            scaled = figures["scaled"]
            figures["value"][scaled] = np.round(figures["value"][scaled] * 10.0 ** power[scaled], 6)
        self._rates()

    def _ranges(self, year: Year) -> tuple[np.ndarray, bool]:
        """The least and most persons of each place (NaN if unknown), and whether these are its own, not its level's."""
        places = [self.places[number] for number in year.places]
        found = [None if p.is_subtotal else size_range(p.name, p.level) for p in places]
        ranges = np.array([pair or (np.nan, np.nan) for pair in found])
        own = np.array([bool(builtin(p.name)) and p.level in (None, "country", "province") for p in places])
        if (known := self.known_sizes()) is not None:
            sizes = known[year.places]
            ranges[sizes > 0] = sizes[sizes > 0, None] * (0.05, 20)
            own |= sizes > 0
        ranges[year.sizes <= 0] = np.nan
        return ranges, bool(own.any())

    def _population_unit(self, year: Year) -> tuple[str, str]:
        """The unit, and the key of the finding that says why."""
        given = self.hint if self.hint in SCALES else (year.stated or "persons") if self.plain else None
        if given in SCALES and not year.grouped:
            return str(given), ""
        ranges, own = self._ranges(year)
        known = ~np.isnan(ranges[:, 0])
        (least, most), sizes = ranges[known].T, year.sizes[known]
        inside = {unit: (least <= sizes * scale) & (sizes * scale <= most) for unit, scale in SCALES.items()}
        fits = [unit for unit in SCALES if inside[unit].sum() > len(sizes) / 2]
        if given in SCALES:
            return self._given_unit(str(given), fits), ""
        stated = year.stated if year.stated in SCALES else ""
        if (
            not stated
            and year.decimals
            and np.allclose(year.sizes, np.round(year.sizes / 100).clip(1, 2) * 100, atol=1)
        ):
            raise Refusal(finding("percentages", where=self.where))
        if stated in fits:
            return stated, ""
        if year.decimals == 1 and len(fits) > 1:
            fits = [unit for unit in fits if unit != "persons"]
        if stated and stated != "persons":
            if len(fits) == 1:
                return fits[0], "unit-overruled"
            if not fits and (year.decimals or known.any() or year.sizes.max() * SCALES[stated] < _LARGEST_UNKNOWN):
                return stated, "size-implausible" if own and known.any() else ""
        elif "persons" in fits:
            return "persons", "unit-from-size"
        elif len(fits) == 1 and (year.decimals or (own and not stated)):
            return fits[0], "unit-overruled" if stated else "unit-from-size"
        elif stated or (year.decimals != 1 and not fits):
            return "persons", "size-implausible" if (own or fits) and known.any() else "" if stated else "unit-assumed"
        raise Refusal(finding("unit-unknown", where=self.where, year=year.year, size=float(year.sizes.max())))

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
            own, stated = which & (figures["unit"] == code), UNIT_CODES[code]
            beside = {unit for said, unit in decided if said == stated}
            values = figures["value"][own & ~np.isnan(figures["value"])]
            measure = MEASURES[figures["measure"][own.argmax()]]
            if stated in SCALES and len(beside) == 1:
                power[own] = round(np.log10(SCALES[beside.pop()]))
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
        large = np.bincount(series, figures["value"][which] > 1.5) > 0.3 * np.bincount(series)
        stated = figures["unit"][which[first]]
        if self.hint in RATE_UNITS:
            stated = np.full(len(first), UNIT_CODES.index(self.hint))
        inferred = large & (stated != UNIT_CODES.index("per-1000")) & (stated != UNIT_CODES.index("per-1"))
        figures["value"][which[(inferred | (stated == UNIT_CODES.index("per-1000")))[series]]] /= 1000
        for code in np.unique(figures["measure"][which[first[inferred]]]):
            self.findings.append(finding("rate-per-1000", where=self.where, measure=MEASURES[code]))
