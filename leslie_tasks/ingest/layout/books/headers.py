"""The headings of each column, from the lines of a header that has no cells: only words, wrapped and centred."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from difflib import get_close_matches
from itertools import groupby

from leslie_tasks.ingest.formats.pdf.lines import Line, Phrase
from leslie_tasks.ingest.layout.books.bodies import Band, nearest, numbers_columns
from leslie_tasks.ingest.layout.labels import meaning

Heading = tuple[str, ...]  # from the top down: any over several columns, then the column's own
_SERIAL_HEADING = re.compile(r"(?i)(?:no|nomor|number)\W*")
_USUAL_WORDS = ("laki", "perempuan", "jumlah", "kelamin", "penduduk", "female", "gender", "total", "population")
_ALIKE = 0.82
_CENTRED = 0.3  # of a column's width


def read_header(lines: Sequence[Line], bands: Sequence[Band]) -> list[Heading]:
    """Nothing, if the lines are no header."""
    header = _Header(bands)
    worded = [line for line in lines if not numbers_columns(line)]
    if sum(len(line.phrases) for line in worded) < 2 and not any(
        len(header.under(line.phrases[0])) > 2 for line in worded
    ):
        return []
    for line in reversed(lines):
        if numbers_columns(line):
            header.widen(line.phrases)
        else:
            header.add([phrase for phrase in line.phrases if not _SERIAL_HEADING.fullmatch(phrase.text)])
    return header.headings() if any(header.own[1:]) else []


def remark_above(lines: Sequence[Line]) -> str:
    """A top line such as `(ribu jiwa)` or `Perempuan`, which is about the whole table wherever it stands."""
    if len(lines) < 2 or len(lines[0].phrases) > 1:
        return ""
    said, below = meaning(lines[0].text), [meaning(phrase.text) for line in lines[1:] for phrase in line.phrases]
    news = any(
        getattr(said, kind) and not any(getattr(other, kind) for other in below) for kind in ("unit", "sex", "years")
    )
    return lines[0].text if news and not said.strange and "other" not in said.kinds else ""


def _respelled(text: str) -> str:
    """`Perem- puan` and `Famale`: one unknown word would cost the column."""

    def mended(word: re.Match[str]) -> str:
        if not meaning(word[0]).strange:
            return word[0]
        letters = re.sub(r"\W", "", word[0]).casefold()
        return next(iter(get_close_matches(letters, _USUAL_WORDS, 1, _ALIKE)), word[0])

    return re.sub(r"[^\W\d]{3,}(?:- [^\W\d]+)?", mended, text)


class _Header:
    """Filled from the lowest line up."""

    def __init__(self, bands: Sequence[Band]) -> None:
        self.figures = list(bands)
        self.bands = list(bands)  # widened to the headings
        self.own = [""] * len(bands)
        self.shared: dict[range, str] = {}

    def headings(self) -> list[Heading]:
        spans = sorted(self.shared, key=len, reverse=True)
        stacks = [[*(self.shared[span] for span in spans if at in span), own] for at, own in enumerate(self.own)]
        return [tuple(map(_respelled, stack)) for stack in stacks]

    def under(self, phrase: Phrase) -> list[int]:
        return [at for at, band in enumerate(self.figures) if band.overlap(phrase) > 0]

    def widen(self, phrases: Sequence[Phrase]) -> None:
        if len(phrases) == len(self.bands):
            for at, phrase in enumerate(phrases):
                self._widen(at, phrase)

    def add(self, phrases: list[Phrase]) -> None:
        phrases = [piece for phrase in phrases for piece in self._cut(phrase)]
        columns = self._columns(phrases)
        spans = [self._span(phrase, at, columns) for phrase, at in zip(phrases, columns, strict=True)]
        if len({phrase.text for phrase in phrases}) > 1:
            spans = [self._repeating_group(at, columns) or span for at, span in zip(columns, spans, strict=True)]
        for phrase, span in reversed(list(zip(phrases, spans, strict=True))):
            if len(span) > 1:
                self.shared[span] = f"{phrase.text} {self.shared.get(span, '')}".strip()
            else:
                self.own[span[0]] = f"{phrase.text} {self.own[span[0]]}".strip()
                self._widen(span[0], phrase)

    def _widen(self, at: int, phrase: Phrase) -> None:
        self.bands[at] = Band(min(self.bands[at].left, phrase.left), max(self.bands[at].right, phrase.right))

    def _columns(self, phrases: list[Phrase]) -> list[int]:
        """By order, where there is one for each: a centred heading may stand far from figures set to the right."""
        columns = [nearest(self.bands, phrase) for phrase in phrases]
        over_labels = columns.count(0)
        if len(phrases) == len(self.bands) and over_labels:
            return list(range(len(phrases)))
        if len(phrases) == len(self.bands) - 1 and phrases[0].left > self.bands[0].right:
            return list(range(1, len(self.bands)))
        return columns

    def _cut(self, phrase: Phrase) -> list[Phrase]:
        """Over several columns that have no heading yet, a phrase is their headings, set close."""
        under = self.under(phrase)
        if len(under) < 2 or any(self.own[at] for at in under):
            return [phrase]
        pieces = groupby(phrase.words, lambda word: nearest(self.bands, Phrase((word,))))
        return [Phrase(tuple(words)) for _, words in pieces]

    def _span(self, phrase: Phrase, at: int, columns: list[int]) -> range:
        """The widest run of headed columns that the phrase is centred over, and has to itself on its line."""
        if at == 0 or (len(self.under(phrase)) < 2 and self._is_wrapped(phrase, at)):
            return range(at, at + 1)
        free = [
            bool(column and self.own[column]) and (column == at or column not in columns)
            for column in range(len(self.own))
        ]
        width = (self.bands[-1].right - self.bands[1].left) / (len(self.bands) - 1)
        spans = [
            range(first, last + 1)
            for first in range(1, at + 1)
            for last in range(at, len(self.bands))
            if all(free[first : last + 1])
            and abs((self.bands[first].left + self.bands[last].right) / 2 - phrase.centre) < _CENTRED * width
        ]
        return max(spans, key=len, default=range(at, at + 1))

    def _is_wrapped(self, phrase: Phrase, at: int) -> bool:
        """`Perempuan/` over `Female` is centred over three columns too."""
        said, below = meaning(phrase.text), meaning(self.own[at])
        if said.sex:
            return said.sex == below.sex or "population" in below.measures
        return phrase.text.endswith("-") or not (below.sex_or_total or below.age or below.years or below.part)

    def _repeating_group(self, at: int, columns: list[int]) -> range | None:
        """Under `2020` and `2025` the headings repeat, which shows each one's columns however it is aligned."""
        times = Counter(self.own)
        groups: list[list[int]] = []
        for column, text in enumerate(self.own):
            if not column or not text or times[text] < 2:
                continue
            if not groups or groups[-1][-1] != column - 1 or text in (self.own[other] for other in groups[-1]):
                groups.append([])
            groups[-1].append(column)
        group = next((group for group in groups if at in group), None)
        if not group or sum(column in group for column in columns) > 1:
            return None
        return range(group[0], group[-1] + 1)
