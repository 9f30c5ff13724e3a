"""Labels for age classes and periods. Ages are half-open: the class 0-4 starts at 0 and ends at 5."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Real
from typing import Any

OPEN = -1  # in arrays, the end of an open class; also both ages of a figure that has none

# `age_label` for the columns age_start and age_end.
AGE_LABEL_SQL = """CASE WHEN age_end IS NULL THEN age_start || '+'
                        WHEN age_end = age_start + 1 THEN age_start::VARCHAR
                        ELSE age_start || '-' || (age_end - 1) END"""


def _is_given(value: Any) -> bool:
    """Whether there is a value. SQL, frames and arrays each mark a missing one differently: None, NA, NaN or OPEN."""
    return isinstance(value, Real) and float(value) >= 0


def age_label(start: Any, end: Any, ageless: str = "") -> str:
    """A class as BPS prints it: 0-4, 7, 75+. A figure without ages is called `ageless`."""
    if not _is_given(start):
        return ageless
    if not _is_given(end):
        return f"{start}+"
    return str(start) if end == start + 1 else f"{start}-{end - 1}"


def period_label(year: Any, year_end: Any, dash: str = "-") -> str:
    """A year or a period as text: 2020, or 2015-2020."""
    return f"{year}{dash}{year_end}" if _is_given(year_end) else str(year)


def pooled_spans(spans: Sequence[tuple[int, Any]], open_age: int) -> list[tuple[int, Any]]:
    """The start and end of each class, after those from `open_age` on are joined into one."""
    closed = [span for span in spans[:-1] if span[0] < open_age]
    return [*closed, (spans[len(closed)][0], spans[-1][1])]
