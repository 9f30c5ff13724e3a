"""Where the tables are on a sheet: their rows of figures, headers, titles, section labels and footnotes."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise

import numpy as np

from leslie_tasks.ingest import limits
from leslie_tasks.ingest.formats.grid import Column, Grid
from leslie_tasks.ingest.formats.numerals import State, matches
from leslie_tasks.ingest.layout.age_labels import parse_age
from leslie_tasks.ingest.layout.ages_across import spell_out_ages
from leslie_tasks.ingest.layout.labels import SHORT_LABEL_WORDS, is_note, meaning, region_in
from leslie_tasks.ingest.layout.times import month_numbers
from leslie_tasks.ingest.spellings import any_of, vocabulary, words
from schemas.fields import FIRST_YEAR, LAST_YEAR

FILLED, NUMBER, YEAR, AGE, MARKER = 1, 2, 4, 8, 16  # bits: the kinds of a cell
_MOST_RUNS = 4 * limits.TABLES  # of rows of figures, with text between them
_NEAR = 40  # how many rows of text above or below a table are read
_TOP_TEXTS = 4  # of a column, among which its heading is sought
_FEWEST_AGE_LABELS = 3  # that make a column or a row one of ages
_LONGEST_ROW_LABEL = 5  # words; a longer text beside a year is a title
# A row of numbers is a header of ages if its first few rise evenly from a young age.
_AGES_TESTED = 8
_FEWEST_AGES_ACROSS = 7
_LATEST_FIRST_AGE = 15  # where fertility begins


@dataclass
class RowBlock:
    """Rows of figures under one header and one section label."""

    grid: Grid
    rows: np.ndarray
    header: list[list[str]] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    sections: list[str] = field(default_factory=list)  # the latest first
    notes: list[str] = field(default_factory=list)


@cache
def _age_like() -> str:
    ages = vocabulary()["ages"]
    leads = any_of([*ages["age"], *ages["above"], *ages["below"]]).replace("\\ ", " ")
    return rf"(?i)^(?:\W|{leads}|{any_of(month_numbers())}|b>|td>)*\d"


def label_kinds(column: Column) -> np.ndarray:
    state, value = column.numbers.state, column.numbers.point
    kinds = np.where(state == State.BLANK, 0, FILLED).astype(np.uint8)
    year = (value >= FIRST_YEAR) & (value <= LAST_YEAR) & (value == column.numbers.comma)
    kinds[year] |= YEAR
    kinds[(state == State.NUMBER) & ~year] |= NUMBER
    kinds[(state == State.DASH) | (state == State.MISSING)] |= MARKER
    texts = np.flatnonzero(state == State.TEXT)
    for code in texts[matches(column.labels.take(texts), _age_like())]:
        if parse_age(column.labels[code].as_py()):
            kinds[code] |= AGE
    return kinds


def find_blocks(grid: Grid, name: str) -> list[RowBlock]:
    kinds = [label_kinds(column) for column in grid.columns]
    cuts = [0, *_cuts(grid, kinds), len(kinds)]
    panels = [_Sheet(grid.panel(start, stop), kinds[start:stop], name).blocks() for start, stop in pairwise(cuts)]
    for panel in panels[1:]:
        for block, beside in zip(panel, panels[0], strict=False):
            if len(block.titles) < len(beside.titles):
                block.titles = [*block.titles, *beside.titles]
    return [block for panel in panels for block in panel]


def _cuts(grid: Grid, kinds: list[np.ndarray]) -> list[int]:
    """The columns where another table starts beside the first: the same labels again, after some figures."""
    cuts: list[int] = []
    seen: set[str] = set()
    figures, start = False, 0
    for index, (column, kind) in enumerate(zip(grid.columns, kinds, strict=True)):
        head = column.codes[: 2 * _NEAR]
        found = kind[head]
        texts = column.labels.take(head[found == FILLED][:_TOP_TEXTS]).to_pylist()
        keys = {text.casefold() for text in texts if meaning(text).is_heading and not meaning(text).years}
        keys = {key for key in keys if meaning(key).headings - {"sex", "year", "ignored", "unit", "code"}}
        numeric = np.count_nonzero(found & NUMBER) > 0
        keys = {key for key in keys if not numeric or "age" in meaning(key).headings}
        if np.count_nonzero(found & AGE) >= max(_FEWEST_AGE_LABELS, int(np.count_nonzero(found & NUMBER))):
            keys.add("ages")
        if figures and keys & seen:
            cuts.append(start)
            seen, figures = set(), False
        seen |= keys
        is_label = keys or any(meaning(text).is_heading for text in texts[-1:])
        if numeric and not is_label:
            figures, start = bool(seen), index + 1
    return cuts


class _Sheet:
    def __init__(self, grid: Grid, kinds: list[np.ndarray], name: str) -> None:
        self.grid, self.kinds, self.name = grid, kinds, name
        # For each row:
        self.seen = np.zeros(grid.height, np.uint8)  # the kinds of all its cells
        self.filled = np.zeros(grid.height, np.int16)  # how many cells are not blank
        self.ages = np.zeros(grid.height, np.int16)  # how many are age labels
        says = np.zeros(grid.height, bool)  # whether any is more than a marker
        for column, kind in zip(grid.columns, kinds, strict=True):
            found = kind[column.codes]
            self.seen |= found
            self.filled += found & FILLED
            says |= (found > 0) & (found & MARKER == 0)
            if (kind & AGE).any():
                self.ages += (found & AGE) > 0

        self.filled[~says] = 0  # a row of dashes is a rule
        self.widest = int(self.filled.max(initial=0))

    def blocks(self) -> list[RowBlock]:
        rows = np.flatnonzero(self.filled).astype(np.int32)
        edges = np.flatnonzero(np.diff(self._holds_figures(rows), prepend=False, append=False)).tolist()
        limits.enforce(self.name, "tables", len(edges) // 2, _MOST_RUNS)
        blocks: list[RowBlock] = []
        pieces: list[list[np.ndarray]] = []
        done = 0
        for start, stop in zip(edges[::2], edges[1::2], strict=True):
            gap, run = rows[done:start], rows[start:stop]
            done = stop
            above = blocks[-1] if blocks else None
            if above:
                above.notes += self._notes(gap)
            block, strays = self._start(gap[-_NEAR:].tolist(), run, above)
            if block is not above:
                blocks.append(block)
                pieces.append([])
                limits.enforce(self.name, "tables", len(blocks), limits.TABLES)
            pieces[-1] += [np.array(strays, np.int32), run]
        for block, runs in zip(blocks, pieces, strict=True):
            block.rows = np.concatenate(runs)
        if blocks:
            blocks[-1].notes += [self._line(row) for row in rows[done : done + _NEAR]]
        return blocks

    def _line(self, row: int) -> str:
        return ", ".join(filter(None, self.grid.row(row)))

    def _is_note(self, row: int) -> bool:
        """A footnote that holds a number. A row of figures may begin alike: Sumber is a district."""
        line = self._line(row)
        return is_note(line) and not self.seen[row] & AGE and (":" in line or 2 * self.filled[row] <= self.widest)

    def _notes(self, gap: np.ndarray) -> list[str]:
        """The footnotes between two tables: from the first line that is marked as one, up to a blank row."""
        notes: list[str] = []
        for before, row in pairwise([-1, *gap[:_NEAR].tolist()]):
            if is_note(self._line(row)) or (notes and row == before + 1 and len(words(notes[-1])) == 1):
                notes.append(self._line(row))
        return notes

    def _kinds(self, row: int) -> list[int]:
        return [int(kind[column.codes[row]]) for column, kind in zip(self.grid.columns, self.kinds, strict=True)]

    def _holds_figures(self, rows: np.ndarray) -> np.ndarray:
        seen, filled, ages = self.seen[rows], self.filled[rows], self.ages[rows]
        number = (seen & NUMBER) > 0
        ages_across = (ages >= _FEWEST_AGE_LABELS) | ((ages == 2) & ~number & (seen & YEAR == 0))
        data = (((seen & (NUMBER | MARKER) > 0) & (filled > 1)) | (ages > 0)) & ~ages_across
        only_years = np.flatnonzero(~data & (seen & YEAR > 0) & (filled > 1) & ~ages_across)
        data[only_years[_MOST_RUNS:]] = True
        for at in only_years[:_MOST_RUNS]:
            under_table = bool(at and (data[at - 1] or filled[at - 1] > 1))
            data[at] = not self._heads_years(rows[at], under_table, bool(at and data[at - 1]))
        self._unmark_headers(data, rows, ages_across)
        self._unmark_notes(data, rows)
        return data

    def _unmark_headers(self, data: np.ndarray, rows: np.ndarray, ages_across: np.ndarray) -> None:
        """Clear `data` for the header rows with which a run of figures begins."""
        begins_run = data & ~np.roll(data, 1)
        begins_run[:1] = True
        for at in np.flatnonzero(begins_run)[: limits.TABLES]:
            under_ages = bool(at and ages_across[at - 1])
            while at < len(rows) and data[at] and self._heads_in_numbers(rows[at], under_ages):
                data[at] = False
                under_ages = True
                at += 1

    def _unmark_notes(self, data: np.ndarray, rows: np.ndarray) -> None:
        """Clear `data` for the footnotes with which a run of figures ends."""
        ends_run = data & ~np.append(data[1:], False)
        for at in np.flatnonzero(ends_run)[: limits.TABLES]:
            while at >= 0 and data[at] and self._is_note(rows[at]):
                data[at] = False
                at -= 1

    def _heads_years(self, row: int, under_table: bool, under_figures: bool) -> bool:
        """A row whose only numbers look like years is a header, unless it is a small count under a header."""
        cells, kinds = self.grid.row(row), self._kinds(row)
        texts = [text for text, kind in zip(cells, kinds, strict=True) if kind == FILLED]
        columns = zip(self.grid.columns, kinds, strict=True)
        years = [column.numbers.point[column.codes[row]] for column, kind in columns if kind & YEAR]
        if not under_table or self._is_note(row) or _heads(texts):
            return True
        if len(texts) == 1 and len(texts[0].split()) > _LONGEST_ROW_LABEL:
            return True
        evenly = len(years) > 2 and len(set(np.diff(years))) == 1
        if not texts and not under_figures and len(years) < self.widest:
            return True
        return evenly or (not kinds[0] and not any(meaning(text).strange for text in texts))

    def _heads_in_numbers(self, row: int, under_ages: bool) -> bool:
        """The numbers of the columns, a table's number beside its title, or single ages across."""
        cells = [text for text in self.grid.row(row) if text]
        if _numbers_columns(cells) or (_begins_caption(cells[0]) and not self.seen[row] & AGE):
            return True
        if self._is_note(row) or (_heads(cells) and not self.seen[row] & (NUMBER | AGE)):
            return True
        if not under_ages and spell_out_ages(cells) != cells:
            return True  # "0 p" is also a provisional 0
        ages = list(dict.fromkeys(int(text) for text in cells if re.fullmatch("[0-9]{1,3}", text)))[:_AGES_TESTED]
        steps = set(np.diff(ages[2:] if ages[:3] == [0, 1, 5] else ages).tolist())
        like_ages = len(ages) >= _FEWEST_AGES_ACROSS and ages[0] <= _LATEST_FIRST_AGE and steps in ({1}, {5})
        return like_ages and not under_ages

    def _start(self, gap: list[int], run: np.ndarray, above: RowBlock | None) -> tuple[RowBlock, list[int]]:
        """The block that `run` belongs to, and the rows of `gap` that are its rows although they hold no number."""
        below = self._kinds(run[0])
        numeric = [index for index, kind in enumerate(below) if kind & (NUMBER | YEAR | MARKER)] or [len(below) - 1]
        first = next(index for index, kind in enumerate(below) if kind)
        header: list[list[str]] = []
        titles: list[str] = []
        sections: list[str] = []
        strays: list[int] = []
        footnotes = set(self._notes(np.array(gap, int))) if above else set()
        for row in reversed(gap):
            cells, line = self.grid.row(row), self._line(row)
            at = [index for index, text in enumerate(cells) if text]
            lead = meaning(cells[at[0]])
            if line in footnotes or (len(at) == 1 and is_note(line)) or _numbers_columns(list(filter(None, cells))):
                continue
            if above and not header and len(at) == 1 and re.fullmatch("[0-9]{1,3}", line):
                continue  # the running number of an empty row
            if len(at) == 1 and not header and at[0] <= max(first, numeric[0] if above else 0):
                sections.append(line)
            elif above and not header and not self._may_head(cells):
                strays.insert(0, row)
            elif titles or (header and self._is_title(cells, at, first)) or (not header and is_note(line)):
                if not is_note(line):
                    titles.insert(0, line)
            elif len(at) == 1 and at[0] <= first and not lead.is_heading:
                titles.insert(0, line)
            else:
                header.insert(0, cells)
        if not header and not above:
            return RowBlock(self.grid, run, titles=sections[::-1]), []
        if above and (not header or (header == above.header and not titles)):
            if not sections or sections == above.sections[: len(sections)]:
                return above, strays
            levels = {named.level for text in sections if (named := region_in(text))}
            earlier = [
                text for text in above.sections[:_NEAR] if not (named := region_in(text)) or named.level not in levels
            ]
            return RowBlock(self.grid, run, above.header, above.titles, sections + earlier), strays
        # A second table is often titled only by what sets it apart: "Perempuan", "Tahun 2025".
        shared = above.titles if above and not any(len(title.split()) > SHORT_LABEL_WORDS for title in titles) else []
        return RowBlock(self.grid, run, header, titles + shared, sections), strays

    @staticmethod
    def _may_head(cells: list[str]) -> bool:
        said = [meaning(text) for text in cells if text]
        return any(item.is_heading for item in said) or all(not item.strange for item in said[1:])

    @staticmethod
    def _is_title(cells: list[str], at: list[int], first: int) -> bool:
        """Above a header: a long first cell, perhaps cut at its commas, or a line such as `Tahun | 2020`."""
        lead = cells[at[0]]
        if at[0] > first:
            return len(at) == 1 and len(lead.split()) > SHORT_LABEL_WORDS and at[0] > first + 1
        if is_note(lead) or _begins_caption(lead) or lead.endswith(":") or ":" in cells:
            return True
        said = meaning(lead)
        if said.is_heading:
            labelled = len(at) == 2 and at[1] == at[0] + 1 and len(cells[at[1]].split()) <= SHORT_LABEL_WORDS
            return (
                labelled
                and "age" not in said.headings
                and not meaning(cells[at[1]]).kinds & {"heading", "sex", "measure"}
            )
        return len(at) == 1 or len(lead.split()) > 3 or bool(said.measures and not said.headings and len(at) <= 3)


def _begins_caption(text: str) -> bool:
    return words(text)[:1] in (["tabel"], ["table"])


def _heads(cells: list[str]) -> bool:
    """Some cell names a column of labels, and the row is not one of a long table, which names its measure and sex."""
    said = [meaning(text) for text in cells if len(text) > 1]
    labels = any(item.measures and not item.years for item in said) and any(item.sex or item.is_total for item in said)
    return any(item.is_heading for item in said) and not labels


def _numbers_columns(cells: list[str]) -> bool:
    """(1), (2), (3): BPS numbers its columns, and a spreadsheet turns that into -1, -2, -3."""
    found = [re.fullmatch(r"[(\[-]?([0-9]{1,3})[)\]]?", text) for text in cells]
    numbers = [int(match[1]) for match in found if match]
    marked = len(cells) > 1 and all(text[0] in "([" for text in cells)
    return len(numbers) == len(cells) and (marked or (len(cells) > 2 and numbers == list(range(1, len(cells) + 1))))
