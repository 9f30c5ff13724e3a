"""What goes into the reader and what comes out of it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from leslie_tasks.core.findings import Finding

if TYPE_CHECKING:
    import pandas as pd


# A function from `places` to each one's population (both sexes, in persons) in some other year, or NaN.
# The reader uses it to tell persons from thousands.
KnownSizes = Callable[["pd.DataFrame"], "pd.Series"]


@dataclass
class Cleaned:
    """The figures of one source that passed the checks within their table.

    `places` has a row per area as the file wrote it, ancestors included and listed before their children:
    name, level (one of LEVELS, or missing), code (BPS digits, or missing), kemendagri_code (or missing) and
    parent (a row number of this frame, or -1).

    `figures` has a row per figure:
      place (int32)             row number in `places`
      measure, sex (category)   MEASURES and SEXES; births and rates of unstated sex are `total`
      year (int16)              for `a` and `b` printed without one, the table's latest year
      year_end (Int16)          end of a period: 2019-2024 is five years; missing for one year or a count
      reference_date (datetime64)  the day that a count refers to; missing unless the file or the user says
      age_start, age_end (Int16)  half-open; the open class has no end; no ages, or unknown age, has neither
      value (float64)           persons, never thousands; asfr, mx, qx and infant_mortality per 1, never per 1,000
      sheet (category), cell (str)  where it stood: `C7`, or a JSON path
      basis (category)          the BPS series that the file names, as kind and base year, such as `census:2020`,
                                `projection:2010`, `survey:2015` or `register`; `projection` if it gives no base year;
                                else missing

    A series is the figures of one place, measure, sex and year. Its classes neither repeat, overlap nor leave a gap
    (single years of age may: an absent age is empty), and a population starts at age 0.
    """

    figures: pd.DataFrame
    places: pd.DataFrame
    findings: list[Finding] = field(default_factory=list)
