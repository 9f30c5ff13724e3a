"""What the user says about a file."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass

from leslie_tasks.core.options import option

_PANEL = "What the file does not say"


@dataclass(frozen=True)
class Hints:
    """What the user says and the file does not."""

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
    def json(self) -> str:
        """As the store keeps them."""
        return json.dumps({name: value for name, value in asdict(self).items() if value is not None})
