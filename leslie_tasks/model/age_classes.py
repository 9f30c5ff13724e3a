"""A series' age classes, and their layout: the text that stands for them in the store, such as `0-5,5-10,10+`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from leslie_tasks.core.ages import OPEN, age_label


def layout_text(starts: Iterable[int], ends: Iterable[int]) -> str:
    """The layout of these classes. `?` marks persons of unknown age. A figure without ages has an empty layout."""
    parts = [_span_text(start, end) for start, end in zip(starts, ends, strict=True)]
    return "" if parts == ["?"] else ",".join(parts)


def _span_text(start: int, end: int) -> str:
    if start == OPEN:
        return "?"
    return f"{start}+" if end == OPEN else f"{start}-{end}"


@dataclass(frozen=True)
class Classes:
    """Age classes without gaps. The last is open if `end` is None. A figure without ages has no classes."""

    starts: tuple[int, ...] = ()
    end: int | None = None

    @classmethod
    def grid(cls, width: int, open_age: int) -> Classes:
        """Classes of equal width from age 0, with an open class from `open_age`."""
        return cls(tuple(range(0, open_age + 1, width)))

    def __len__(self) -> int:
        return len(self.starts)

    @property
    def ends(self) -> tuple[int, ...]:
        return (*self.starts[1:], OPEN if self.end is None else self.end)

    @property
    def edges(self) -> np.ndarray:
        """The ages at which the closed classes begin and end."""
        return np.array(self.starts if self.end is None else (*self.starts, self.end))

    @property
    def widths(self) -> np.ndarray:
        return np.diff(self.edges)

    def start_of(self, ages: np.ndarray) -> np.ndarray:
        """The start of the class that each age falls in."""
        return np.array(self.starts)[np.searchsorted(self.starts, ages, side="right") - 1]

    @property
    def labels(self) -> list[str]:
        return [age_label(start, end) for start, end in zip(self.starts, self.ends, strict=True)]


@dataclass(frozen=True)
class AgeLayout:
    """How the stored figures of a series, in order of age, map to its classes."""

    classes: Classes
    columns: tuple[int, ...]  # the class of each row that has an age; single years may leave some out
    has_unknown: bool  # the first row counts persons of unknown age


@cache
def parse_layout(text: str) -> AgeLayout:
    """The opposite of `layout_text`. Single ages that the series leaves out become classes too."""
    parts = [part for part in text.split(",") if part not in ("?", "")]
    if not parts:
        return AgeLayout(Classes(), (0,), False)
    given = [int(part.rstrip("+").split("-")[0]) for part in parts]
    ends = [int(part.split("-")[1]) for part in parts if "-" in part]
    absent = {age for end, following in zip(ends, given[1:], strict=False) for age in range(end, following)}
    starts = sorted({*given, *absent})
    classes = Classes(tuple(starts), None if parts[-1].endswith("+") else ends[-1])
    return AgeLayout(classes, tuple(starts.index(start) for start in given), text.startswith("?"))
