"""The runs of figures on a page, and their columns, from where the words stand."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from leslie_tasks.ingest import limits
from leslie_tasks.ingest.formats.pdf.lines import Line, Phrase
from leslie_tasks.ingest.layout.age_labels import parse_age
from leslie_tasks.ingest.layout.books.captions import begins_caption
from leslie_tasks.ingest.layout.labels import is_note, meaning

# In units of the font's size:
_WIDEST_ROW_GAP = 6
_RUNNING_HEAD_GAP = 2.5
_WRAPPED_LABEL = 1.4
_MIDWAY = 0.3
_MOST_LINES_BETWEEN = 2  # without figures, within a table
_COLUMN_SHARE = 0.2  # of the rows: fewer may overflow into the space between columns
_FEWEST_AGES_ACROSS = 5
_YEAR = re.compile(r"(?:19|20)\d\d\W{0,2}")
_COLUMN_NUMBER = re.compile(r"[(\[]+\)? ?\d{1,2} ?[)\]]*|-\d{1,2}")
_SERIAL = re.compile(r"\d{1,3}\.?")


@dataclass(frozen=True)
class Band:
    """The stretch of the page's width that a column takes."""

    left: float
    right: float

    def overlap(self, phrase: Phrase) -> float:
        """Negative for a phrase that stands apart: minus the distance."""
        return min(self.right, phrase.right) - max(self.left, phrase.left)


@dataclass(frozen=True)
class Body:
    """A table's rows, which are `lines[start:stop]` of its page. The first column is of labels."""

    start: int
    stop: int
    bands: list[Band]
    rows: list[list[str]]


def nearest(bands: Sequence[Band], phrase: Phrase) -> int:
    return max(range(len(bands)), key=lambda at: bands[at].overlap(phrase))


def numbers_columns(line: Line) -> bool:
    """BPS's (1) (2) (3), under the headings."""
    texts = [word.text for phrase in line.phrases for word in phrase.words]
    bare = len(texts) > 2 and texts == [str(number + 1) for number in range(len(texts))]
    marked = all(_COLUMN_NUMBER.fullmatch(text) for text in texts) or all(
        _COLUMN_NUMBER.fullmatch(phrase.text) for phrase in line.phrases
    )
    return bare or (marked and len(texts) > 1)


def without_running_heads(lines: list[Line]) -> list[Line]:
    """`Ambulu Dalam Angka 2022    37` would pass for a row."""

    def runs(line: Line, neighbour: Line) -> bool:
        label = line.phrases[0].text
        numbered = sum(phrase.is_figure for phrase in line.phrases) == 1 and not begins_caption(line)
        is_row = len(line.phrases) > 1 and not line.phrases[0].is_figure and _labels_figures(label)
        return numbered and not is_row and abs(line.y - neighbour.y) > _RUNNING_HEAD_GAP * line.size

    if len(lines) < 2:
        return lines
    return lines[runs(lines[0], lines[1]) : len(lines) - runs(lines[-1], lines[-2])]


def find_bodies(lines: Sequence[Line]) -> Iterator[Body]:
    runs: list[list[int]] = []
    for at, line in enumerate(lines):
        goes_on = bool(runs) and _goes_on(lines[runs[-1][-1] : at + 1])
        if not _holds_figures(line, under_row=goes_on and runs[-1][-1] == at - 1):
            continue
        if not goes_on:
            runs.append([])
        runs[-1].append(at)
    for run in runs:
        start, stop = run[0], run[-1] + 1
        has_sections = any(_is_section(lines[at]) for at in range(start, stop))
        if has_sections and start and _is_section(lines[start - 1]):
            start -= 1
        labelled = _labelled(lines, range(start, stop), set(run))
        rows = _without_serials(labelled)
        bands = _bands([row for row in rows if len(row) > 1])
        if 1 < len(bands) <= limits.PDF_COLUMNS:
            yield Body(start, stop, *_in_columns(rows, bands))


def _labels_figures(label: str) -> bool:
    return bool(parse_age(label)) or meaning(label).is_total


def _is_section(line: Line) -> bool:
    """A line such as `Perempuan`, over the rows that it is about."""
    said = meaning(line.text)
    return len(line.phrases) == 1 and bool(said.sex or said.years or said.part)


def _holds_figures(line: Line, under_row: bool) -> bool:
    first, *rest = line.phrases
    figures = [phrase.text for phrase in rest if phrase.is_figure]
    if not figures or not (rest[-1].is_figure or 2 * len(figures) >= len(rest)):
        return False
    if begins_caption(line) or numbers_columns(line) or (is_note(first.text) and ":" in line.text):
        return False
    if under_row or (not first.is_figure and parse_age(first.text)):
        return True
    heads_years = all(_YEAR.fullmatch(text) for text in figures) and first.text not in ("0", "1", "1.")
    counts_up = len(figures) >= _FEWEST_AGES_ACROSS and all(
        one.isdecimal() and two == str(int(one) + 1) for one, two in pairwise(figures[:_FEWEST_AGES_ACROSS])
    )
    return not heads_years and not counts_up


def _goes_on(lines: Sequence[Line]) -> bool:
    """Whether the last of these lines is in the same table as the first, which is a row."""
    between = lines[1:-1]
    if len(between) > _MOST_LINES_BETWEEN:
        return False
    if any(len(line.phrases) > 1 or begins_caption(line) or is_note(line.text) for line in between):
        return False
    return all(0 < below.y - above.y < _WIDEST_ROW_GAP * above.size for above, below in pairwise(lines))


def _labelled(lines: Sequence[Line], span: range, with_figures: set[int]) -> list[list[Phrase]]:
    """The rows' phrases. Figures that stand midway beside a label of two lines take both as theirs."""
    rows = {at: list(lines[at].phrases) for at in span}
    for at in sorted(with_figures):
        line = lines[at]
        if not all(phrase.is_figure for phrase in line.phrases):
            continue
        beside = [
            near
            for near in (at - 1, at + 1)
            if near not in with_figures
            and 0 <= near < len(lines)
            and abs(lines[near].y - line.y) < _WRAPPED_LABEL * line.size
            and lines[near].phrases[-1].right < line.phrases[0].left
        ]
        if beside:
            closest = min(abs(lines[near].y - line.y) for near in beside)
            beside = [near for near in beside if abs(lines[near].y - line.y) < closest + _MIDWAY * line.size]
            rows[at].insert(0, Phrase(tuple(w for near in beside for p in lines[near].phrases for w in p.words)))
            for near in beside:
                rows.pop(near, None)
    return list(rows.values())


def _without_serials(rows: list[list[Phrase]]) -> list[list[Phrase]]:
    """1., 2., 3. before the labels, which printed column numbers do not count."""
    numbered = [len(row) > 2 and bool(_SERIAL.fullmatch(row[0].text)) and not row[1].is_figure for row in rows]
    if 2 * sum(numbered) < len(rows):
        return rows
    return [row[1:] if has_serial else row for row, has_serial in zip(rows, numbered, strict=True)]


def _bands(rows: list[list[Phrase]]) -> list[Band]:
    """Where enough rows have ink."""
    needed = 1 if len(rows) < 3 else max(2, _COLUMN_SHARE * len(rows))
    edges = sorted(edge for row in rows for phrase in row for edge in ((phrase.left, 1), (phrase.right, -1)))
    bands, depth, left = [], 0, 0.0
    for x, step in edges:
        if depth < needed <= depth + step:
            left = x
        elif depth + step < needed <= depth:
            bands.append(Band(left, x))
        depth += step
    return bands


def _in_columns(rows: list[list[Phrase]], bands: list[Band]) -> tuple[list[Band], list[list[str]]]:
    def is_full(row: list[Phrase]) -> bool:
        """Such a row needs no geometry, which is as well: a row of totals is often set out of line."""
        return len(row) == len(bands) and all(
            bands[at].overlap(row[at]) > 0 or at == 0 or row[at].is_figure for at in range(len(row))
        )

    rows = [[piece for phrase in row for piece in _cut(phrase, bands)] for row in rows]
    full = [is_full(row) for row in rows]
    strays = [phrase for row, whole in zip(rows, full, strict=True) if not whole for phrase in row[1:]]
    sparse = _bands([[p for p in strays if p.is_figure and bands[nearest(bands, p)].overlap(p) <= 0]])
    every = sorted([*bands, *sparse], key=lambda band: band.left)
    table = []
    for row, whole in zip(rows, full, strict=True):
        cells = [""] * len(every)
        for at, phrase in enumerate(row):
            column = every.index(bands[at]) if whole else nearest(every, phrase)
            column = 0 if len(row) == 1 else column
            cells[column] = f"{cells[column]} {phrase.text}".strip()
        table.append(cells)
    return every, table


def _cut(phrase: Phrase, bands: list[Band]) -> list[Phrase]:
    """Where columns are tight, a number is no further from the cell before it than a word would be."""
    if not phrase.words[-1].text[0].isdigit() or sum(band.overlap(phrase) > 0 for band in bands) < 2:
        return [phrase]
    pieces = groupby(phrase.words, lambda word: nearest(bands, Phrase((word,))) if word.text[0].isdigit() else -1)
    return [Phrase(tuple(words)) for _, words in pieces]
