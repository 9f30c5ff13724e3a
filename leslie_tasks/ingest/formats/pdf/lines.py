"""Group the words of a page into lines, and each line into phrases.

Only positions are used, not the rules of a table.
"""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import median

from leslie_tasks.ingest.formats.pdf.worker import Word

# In units of the font's size:
_SAME_LINE = 0.45
_SAME_ROW = 0.9
_LETTER = 0.5  # the usual width of a letter
_TOUCHING = 0.12
_SPACE = 0.65  # the widest gap within a phrase: a typewriter's space is 0.6
_RAISED = 0.15
_SMALL = 0.85  # a footnote's mark is smaller than this, compared with its word
_HUGE = 2.5  # a watermark is larger than this, compared with the usual text of the page

_MARK_CHARS = 3
_MOST_LINE_WORDS = 100
# Of a page in two columns:
_PROSE_WORDS, _PROSE_LINES = 5, 3
_PROSE_WIDTH = (0.35, 0.5)  # the width of a line in one column, as a share of both columns

_FIGURE = re.compile(r"[-−–]?\d[\d.,' ]*(?:\*+\)?|[erx])?|[-–—−]+|\.{2,}|…|(?i:n\.?/?a\.?)")
_LEADERS = re.compile(r"[.…]{5,}$|^\.$")
_THOUSANDS = re.compile(r"[-−–]?\d{1,3}(?: \d{3})+(?:[.,]\d+)?\**")
_SPACED_RANGE = re.compile(r"(\d\d?) [-‐‑‒–—−] (\d\d?)")
_CLASS_SPANS = (3, 4, 9)  # the last age minus the first, as in 1-4, 5-9 and 10-19


@dataclass(frozen=True)
class Phrase:
    """Words that stand close together on a line, such as the text of one cell."""

    words: tuple[Word, ...]

    @cached_property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)

    @property
    def left(self) -> float:
        return self.words[0].left

    @property
    def right(self) -> float:
        return self.words[-1].right

    @property
    def centre(self) -> float:
        return (self.left + self.right) / 2

    @cached_property
    def is_figure(self) -> bool:
        """A number, or a mark that stands for one."""
        return bool(_FIGURE.fullmatch(self.text))


@dataclass(frozen=True)
class Line:
    phrases: tuple[Phrase, ...]
    y: float
    size: float

    @cached_property
    def text(self) -> str:
        return " ".join(phrase.text for phrase in self.phrases)


def lines_of(words: Sequence[Word]) -> list[Line]:
    """The lines from top to bottom. On a page in two columns, the left column comes first."""
    if not words:
        return []
    usual = median(word.size for word in words)
    kept = [
        word for word in map(_without_leaders, _without_note_marks(words)) if word.text and word.size < _HUGE * usual
    ]
    if not kept:
        return []
    lines = _lines(kept)
    gutter = _gutter(lines)
    if gutter is None:
        return lines
    return _in_reading_order(lines, gutter)


def _without_leaders(word: Word) -> Word:
    """Remove the row of dots that leads from a label to its figures."""
    text = _LEADERS.sub("", word.text)
    if text == word.text:
        return word
    return word._replace(text=text, right=min(word.right, word.left + _LETTER * word.size * len(text)))


def _without_note_marks(words: Sequence[Word]) -> list[Word]:
    """Remove the marks of footnotes, so that a raised 1 after 2 345 is not read as another digit."""

    def marks(before: Word, word: Word) -> bool:
        raised = _RAISED < (before.y - word.y) / before.size < 1 and word.text != "+"
        return raised and word.size < _SMALL * before.size and abs(word.left - before.right) < _SPACE * before.size

    downwards = sorted(words, key=lambda word: word.y)
    baselines = [word.y for word in downwards]

    def is_mark(word: Word) -> bool:
        first, stop = bisect(baselines, word.y), bisect(baselines, word.y + word.size)
        lower = downwards[first : min(stop, first + _MOST_LINE_WORDS)]
        return len(word.text) <= _MARK_CHARS and any(marks(before, word) for before in lower)

    return [word for word in words if not is_mark(word)]


def _lines(words: Sequence[Word]) -> list[Line]:
    rows: list[list[Word]] = []
    for word in sorted(words, key=lambda word: word.y):
        if rows and word.y - rows[-1][0].y < _SAME_LINE * word.size:
            rows[-1].append(word)
        else:
            rows.append([word])
    joined_rows: list[list[Word]] = []
    for row in rows:
        if joined_rows and _is_one_row(joined_rows[-1], row):
            joined_rows[-1] += row
        else:
            joined_rows.append(row)
    return [Line(_phrases(_whole_words(row)), row[0].y, median(word.size for word in row)) for row in joined_rows]


def _is_one_row(upper: list[Word], lower: list[Word]) -> bool:
    """Whether two lines are one row of a table.

    A word processor may align some cells at the top and others at the bottom.
    """
    if lower[0].y - upper[0].y > _SAME_ROW * lower[0].size:
        return False
    in_figures = any(all(_FIGURE.fullmatch(word.text) for word in row) for row in (upper, lower))
    numbered = all(any(char.isdigit() for word in row for char in word.text) for row in (upper, lower))
    return in_figures and numbered and not any(a.left < b.right and b.left < a.right for a in upper for b in lower)


def _whole_words(row: list[Word]) -> list[Word]:
    """The words from left to right. A word that was printed in pieces is joined, and one printed twice is kept once."""
    whole: list[Word] = []
    for word in sorted(row, key=lambda word: word.left):
        word = word._replace(text=unicodedata.normalize("NFKC", word.text))
        near = _TOUCHING * word.size
        if whole and word.text == whole[-1].text and abs(word.left - whole[-1].left) < near:
            continue
        if whole and not word.after_space and abs(word.left - whole[-1].right) < near:
            whole[-1] = whole[-1]._replace(text=whole[-1].text + word.text, right=word.right)
        else:
            whole.append(word)
    return whole


def _phrases(words: list[Word]) -> tuple[Phrase, ...]:
    phrases: list[Phrase] = []
    position = 0
    while position < len(words):
        word, three = words[position], Phrase(tuple(words[position : position + 3]))
        if _is_age_range(three.text) and not any(phrase.is_figure for phrase in phrases[1:]):
            phrases.append(three)
            position += 3
            continue
        if phrases and _belongs_to(phrases[-1], word):
            phrases[-1] = Phrase((*phrases[-1].words, word))
        else:
            phrases.append(Phrase((word,)))
        position += 1
    return tuple(phrases)


def _is_age_range(text: str) -> bool:
    """Whether the text is an age class such as `5 - 9`, which may be spaced widely to line up with `10 - 14`."""
    found = _SPACED_RANGE.fullmatch(text)
    if not found:
        return False
    first, last = int(found[1]), int(found[2])
    return last - first in _CLASS_SPANS and last % 5 == 4


def _belongs_to(phrase: Phrase, word: Word) -> bool:
    if word.left - phrase.right > _SPACE * word.size:
        return False
    if phrase.is_figure and word.text[0].isdigit():
        return bool(_THOUSANDS.fullmatch(f"{phrase.text} {word.text}"))
    return True


def _gutter(lines: Sequence[Line]) -> float | None:
    """The position of the gap between two columns of prose, or None if the page is not in two columns."""
    phrases = [phrase for line in lines for phrase in line.phrases]
    left, right = min(phrase.left for phrase in phrases), max(phrase.right for phrase in phrases)
    middle, (narrowest, widest) = (left + right) / 2, _PROSE_WIDTH
    prose = [
        phrase
        for phrase in phrases
        if len(phrase.words) >= _PROSE_WORDS and narrowest < (phrase.right - phrase.left) / (right - left) < widest
    ]
    on_left, on_right = sum(p.right < middle for p in prose), sum(p.left > middle for p in prose)
    return middle if min(on_left, on_right) >= _PROSE_LINES else None


def _in_reading_order(lines: Sequence[Line], gutter: float) -> list[Line]:
    """Put the left column before the right. Lines without prose are not split, since they are a table across both."""
    ordered: list[Line] = []
    stretches: list[list[Line]] = [[]]
    for line in lines:
        if any(phrase.left < gutter < phrase.right for phrase in line.phrases):
            stretches += [[line], []]
        else:
            stretches[-1].append(line)
    for stretch in stretches:
        phrases = [phrase for line in stretch for phrase in line.phrases]
        if sum(len(phrase.words) >= _PROSE_WORDS for phrase in phrases) < 2 * _PROSE_LINES:
            ordered += stretch
            continue
        for on_left in (True, False):
            ordered += _lines([word for p in phrases if (p.centre < gutter) == on_left for word in p.words])
    return ordered
