"""Hints are what the user says about a file, such as its region or year, with flags such as --as-region."""

from __future__ import annotations

import datetime
import json
import re
from dataclasses import asdict, dataclass

from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.messages import Message
from leslie_tasks.core.options import option

_PANEL = "What the file does not say"


@dataclass(frozen=True)
class Hints:
    """The hints for one file. Each is None unless the user gave it."""

    region: str | None = option(None, "The table's region.", _PANEL, keyword="as_region")
    year: int | None = option(None, "The table's year.", _PANEL, keyword="as_year")
    sex: str | None = option(None, "female, male or total.", _PANEL, keyword="as_sex")
    unit: str | None = option(None, "persons, thousands, millions, per-1000 or per-1.", _PANEL, keyword="as_unit")
    measure: str | None = option(None, "population, births, deaths, tfr, ...", _PANEL, keyword="as_measure")
    sheet: str | None = option(None, "Read only this sheet.", _PANEL)
    date: str | None = option(None, "The day that a count refers to.", _PANEL, keyword="as_date", metavar="YYYY-MM-DD")
    period: str | None = option(
        None, "The years that births, deaths or migrants cover.", _PANEL, keyword="as_period", metavar="2017-2022"
    )
    page: int | None = option(None, "Read only this page of a PDF.", _PANEL)

    @property
    def day(self) -> datetime.date | None:
        """--as-date as a date. Raises UsageError if it is not one."""
        if self.date is None:
            return None
        try:
            return datetime.date.fromisoformat(str(self.date).strip())
        except ValueError:
            raise UsageError(Message("hint-not-a-date", text=self.date)) from None

    @property
    def years(self) -> tuple[int, int] | None:
        """--as-period as its first year and its end. The end is 0 for a single year."""
        if self.period is None:
            return None
        found = re.fullmatch(r"([0-9]{4})(?: ?[-–/] ?([0-9]{4}))?", str(self.period).strip())
        if not found or (found[2] and found[2] < found[1]):
            raise UsageError(Message("hint-not-a-period", text=self.period))
        return int(found[1]), 0 if found[2] in (None, found[1]) else int(found[2])

    @property
    def json(self) -> str:
        """The hints that were given, in the form in which the store keeps them."""
        return json.dumps({name: value for name, value in asdict(self).items() if value is not None})
