"""The day that each count refers to, and the time that births, deaths and migrants cover."""

from __future__ import annotations

from typing import Any

import numpy as np

from leslie_tasks.core.ages import period_label
from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.ingest.layout.context import FOLDER, Context
from leslie_tasks.ingest.layout.figures import FLOWS, Figures, among, take
from leslie_tasks.ingest.layout.times import LAST_DAY, day_number, month_and_day
from schemas.vocabulary import POPULATION_MEASURES

RECENT_YEARS = 5  # "migrasi risen" asks where a person lived five years before


def is_part_of_year(figures: Figures) -> np.ndarray:
    """For births, deaths and migrants. `figures` may also have an entry per series."""
    return (figures["until"] > 0) & ((figures["since"] > 1) | (figures["until"] != LAST_DAY))


def day_label(year: int, until: int) -> str:
    month, day = month_and_day(until)
    return f"{year}-{month:02}-{day:02}"


class Dating:
    """The columns have spoken. The flags come next, then the titles, names and footnotes."""

    def __init__(self, figures: Figures, context: Context, where: str, findings: list[Finding]) -> None:
        self.figures, self.context, self.where, self.findings = figures, context, where, findings
        self.people = among(figures["measure"], POPULATION_MEASURES)
        self.flows = among(figures["measure"], FLOWS)

    def dated(self, recent: np.ndarray | None) -> Figures:
        """`recent` marks the figures of recent migration."""
        self._settle_short_periods()
        unsaid = self.figures["until"] == 0
        unsaid &= ~self._apply_period_flag()
        if recent is not None:
            self._look_back(recent & unsaid & (self.figures["year_end"] == 0))
        passed_over = self._apply_date_flag()
        unsaid &= (self.figures["until"] == 0) & (self.figures["year_end"] == 0)
        half_year = self._apply_context(unsaid)
        return take(self.figures, ~(passed_over | half_year))

    def _note(self, key: str, **details: Any) -> None:
        self.findings.append(finding(key, where=self.where, **details))

    def _settle_short_periods(self) -> None:
        """2005-10 is October for a count of people, who are never counted over a period. Else it is five years."""
        year, year_end, until = (self.figures[name] for name in ("year", "year_end", "until"))
        either = (year_end > 0) & (until > 0) & (self.figures["since"] == 0)
        if not either.any():
            return
        year_end[either & self.people] = 0
        periods = either & ~self.people
        if periods.any():
            until[periods] = 0
            first = periods.argmax()
            self._note(
                "period-short", year=int(year[first]), year_end=int(year_end[first]), short=f"{year_end[first]}"[2:]
            )

    def _apply_period_flag(self) -> np.ndarray:
        """The flag widens the one year that a measure has. Returns the figures that it spoke for."""
        figures, period = self.figures, self.context.hints.years
        said = np.zeros(len(self.flows), bool)
        if not period:
            return said
        start, end = period
        for code in np.unique(figures["measure"][self.flows]):
            own = figures["measure"] == code
            years = np.unique(figures["year"][own])
            is_one_figure = len(years) == 1 and len(np.unique(figures["until"][own])) == 1
            stated_end = figures["year_end"][own]
            if is_one_figure and start <= years[0] <= (end or start) and np.isin(stated_end, (0, end)).all():
                said |= own
            else:
                self._note("period-unused", period=period_label(start, end or None))
        figures["year"][said], figures["year_end"][said] = start, end
        figures["until"][said] = figures["since"][said] = 0
        return said

    def _look_back(self, recent: np.ndarray) -> None:
        if recent.any():
            figures = self.figures
            figures["year_end"][recent] = figures["year"][recent]
            figures["year"][recent] -= RECENT_YEARS
            first = recent.argmax()
            self._note("period-recent", year=int(figures["year"][first]), year_end=int(figures["year_end"][first]))

    def _apply_date_flag(self) -> np.ndarray:
        """Returns the counts that the columns date otherwise, if they also have one of that day."""
        figures, day = self.figures, self.context.hints.day
        if not day or not self.people.any():
            return np.zeros(len(self.people), bool)
        until, of_year = day_number(day.month, day.day), self.people & (figures["year"] == day.year)
        undated = of_year & (figures["until"] == 0)
        figures["until"][undated] = until
        chosen = of_year & (figures["until"] == until)
        if not chosen.any():
            self._note("flag-unused", flag="--as-date")
        return of_year & ~chosen & chosen.any()

    def _apply_context(self, unsaid: np.ndarray) -> np.ndarray:
        """Returns the births and deaths to leave out because their folder is that of a part of the year."""
        figures = self.figures
        left_out = np.zeros(len(unsaid), bool)
        for said, counts_only in self.context.times():
            when = said.value
            which = unsaid & (self.people if counts_only else self.people | self.flows)
            if when.year:
                which &= figures["year"] == when.year
            if not which.any():
                continue
            unsaid &= ~which
            figures["until"][which], figures["since"][which] = when.until, when.since
            if (counts := which & self.people).any():
                day = day_label(int(figures["year"][counts.argmax()]), when.until)
                self._note("date-inferred", day=day, source=said.source)
            if said.source == FOLDER and (partial := which & self.flows & is_part_of_year(figures)).any():
                self._note("folder-part-of-year", folder=said.text, year=when.year or int(figures["year"][partial][0]))
                left_out |= partial
        return left_out
