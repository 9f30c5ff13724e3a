"""Words into lines, and each line into the phrases and numbers that stand apart on it. Rules are not needed."""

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
_LETTER = 0.5  # its usual width
_TOUCHING = 0.12
_SPACE = 0.65  # the widest gap within a phrase: a typewriter's space is 0.6
_RAISED = 0.15
_SMALL, _HUGE = 0.85, 2.5  # a footnote's mark against its word; a level watermark against the page's type

_MARK_CHARS = 3
_MOST_LINE_WORDS = 100
# Of a page in two columns:
_PROSE_WORDS, _PROSE_LINES = 5, 3
_PROSE_WIDTH = (0.35, 0.5)  # a line of one column, against the width of both

_FIGURE = re.compile(r"[-−–]?\d[\d.,' ]*(?:\*+\)?|[erx])?|[-–—−]+|\.{2,}|…|(?i:n\.?/?a\.?)")
_LEADERS = re.compile(r"[.…]{5,}$|^\.$")
_THOUSANDS = re.compile(r"[-−–]?\d{1,3}(?: \d{3})+(?:[.,]\d+)?\**")
_SPACED_RANGE = re.compile(r"(\d\d?) [-‐‑‒–—−] (\d\d?)")
_CLASS_SPANS = (3, 4, 9)  # last age less first, of 1-4, 5-9 and 10-19


@dataclass(frozen=True)
class Phrase:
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
    """From the top down; on a page in two columns, the left one first."""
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
    """The dots that lead the eye from a label to its figures."""
    text = _LEADERS.sub("", word.text)
    if text == word.text:
        return word
    return word._replace(text=text, right=min(word.right, word.left + _LETTER * word.size * len(text)))


def _without_note_marks(words: Sequence[Word]) -> list[Word]:
    """A raised 1 after 2 345 is not a digit of it."""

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
    level: list[list[Word]] = []
    for row in rows:
        if level and _is_one_row(level[-1], row):
            level[-1] += row
        else:
            level.append(row)
    return [Line(_phrases(_whole_words(row)), row[0].y, median(word.size for word in row)) for row in level]


def _is_one_row(upper: list[Word], lower: list[Word]) -> bool:
    """A word processor may set some cells of a row at its top and others at its bottom."""
    if lower[0].y - upper[0].y > _SAME_ROW * lower[0].size:
        return False
    in_figures = any(all(_FIGURE.fullmatch(word.text) for word in row) for row in (upper, lower))
    numbered = all(any(char.isdigit() for word in row for char in word.text) for row in (upper, lower))
    return in_figures and numbered and not any(a.left < b.right and b.left < a.right for a in upper for b in lower)


def _whole_words(row: list[Word]) -> list[Word]:
    """From the left. A word that was printed in pieces is joined, and one that was printed twice is kept once."""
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
    at = 0
    while at < len(words):
        word, three = words[at], Phrase(tuple(words[at : at + 3]))
        if _is_age_range(three.text) and not any(phrase.is_figure for phrase in phrases[1:]):
            phrases.append(three)
            at += 3
            continue
        if phrases and _belongs_to(phrases[-1], word):
            phrases[-1] = Phrase((*phrases[-1].words, word))
        else:
            phrases.append(Phrase((word,)))
        at += 1
    return tuple(phrases)


def _is_age_range(text: str) -> bool:
    """`5 - 9`, however widely it is spaced to line up with `10 - 14`."""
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
    """The middle of a page in two columns: one with lines of prose that fill each half."""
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
    """A stretch of lines without prose stays whole: it is a table across both columns."""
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
