"""A PDF's tables, each joined over its pages, and each as a grid for the reader."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

from leslie_tasks.ingest.formats.grid import Grid
from leslie_tasks.ingest.formats.pdf.document import Page
from leslie_tasks.ingest.formats.pdf.lines import Line
from leslie_tasks.ingest.layout.age_labels import parse_age
from leslie_tasks.ingest.layout.books.bodies import find_bodies, without_running_heads
from leslie_tasks.ingest.layout.books.captions import Caption, begins_caption, split_head
from leslie_tasks.ingest.layout.books.headers import Heading, read_header, remark_above
from leslie_tasks.ingest.layout.labels import is_note, meaning
from leslie_tasks.ingest.spellings import words

_FEWEST_CLASSES = 3
_MOST_NOTE_LINES = 8
_AGE_LEAD = re.compile(r"\W*\d{1,3}(?!\d)")  # a class, even if it is misprinted


class Cell(NamedTuple):
    """Rows count from the first under the header on that page, and columns from that of the labels."""

    text: str
    page: int
    row: int
    column: int

    @property
    def address(self) -> str:
        return f"R{self.row}C{self.column}"


@dataclass(eq=False)
class PrintedTable:
    caption: Caption
    remarks: list[str]  # what sets it apart from other tables under that caption
    headings: list[Heading]
    rows: list[list[Cell]]
    notes: list[str] = field(default_factory=list)

    @property
    def pages(self) -> list[int]:
        return sorted({cell.page for row in self.rows for cell in row})

    @property
    def labels(self) -> list[str]:
        return [row[0].text for row in self.rows]

    @property
    def titles(self) -> list[str]:
        return list(filter(None, [*self.remarks, self.caption.halves[0]]))

    def holds_ages(self, column: int) -> bool:
        """Bare numbers are ages under a heading that says so, or if they count up from 0."""
        texts = [row[column].text for row in self.rows]
        ages = [age for text in texts if (age := parse_age(text))]
        if len(ages) < max(_FEWEST_CLASSES, len(texts) / 2):
            return False
        headed = bool(self.headings) and "age" in meaning(" ".join(self.headings[column])).headings
        return 2 * sum(age.form != "single" for age in ages) > len(ages) or (
            column == 0 and (headed or texts[:3] == ["0", "1", "2"])
        )

    @property
    def is_by_age(self) -> bool:
        across = {meaning(text).age for heading in self.headings[1:] for text in heading} - {None}
        return len(across) >= _FEWEST_CLASSES or any(map(self.holds_ages, range(len(self.rows[0]))))

    @property
    def total_label(self) -> str:
        """What the row after the last class is called: often the area."""
        closing = self.closing_rows()
        return self.labels[closing[0]] if closing else ""

    @property
    def first_row(self) -> int:
        """In the grid."""
        return len(self.titles) + 1 + max(map(len, self.headings), default=0)

    def grid(self) -> Grid:
        """As a spreadsheet would have it: titles, header, rows and notes."""
        depth = max(map(len, self.headings), default=0)
        header = [[heading[0]] * (depth - len(heading)) + list(heading) for heading in self.headings]
        rows = [[cell.text for cell in row] for row in self.rows]
        by_age = self.holds_ages(0)
        if header:
            # Books keep the heading of the table that they were copied from, and call the total "Nama Kecamatan".
            header[0] = [""] * (depth - 1) + ["Umur" if by_age else self.headings[0][-1]]
        for at in self.closing_rows():
            rows[at][0] = "Jumlah"
        return Grid.of(
            [
                *([title] for title in self.titles),
                [],
                *zip(*header, strict=True),
                *rows,
                [],
                *([n] for n in self.notes),
            ],
            sheet=str(self.pages[0]),
            path=lambda row, column: self.cell(row, column).address,
            is_page=True,
        )

    def cell(self, row: int, column: int) -> Cell:
        """By its place in the grid; the nearest, for a place outside the rows."""
        return self.rows[min(max(row - self.first_row, 0), len(self.rows) - 1)][column]

    def closing_rows(self) -> list[int]:
        """The rows of totals under the last class: the year's, and any of other years."""
        if not self.holds_ages(0):
            return []
        labels = self.labels
        last = max(at for at, label in enumerate(labels) if _AGE_LEAD.match(label) or parse_age(label))
        return [at for at in range(last + 1, len(labels)) if not meaning(labels[at]).kinds & {"unknown", "other"}]


def find_tables(pages: Sequence[Page], check_time: Callable[[], None]) -> list[PrintedTable]:
    tables: list[PrintedTable] = []
    for page in pages:
        for at, table in enumerate(_tables_on(page)):
            check_time()
            before = tables[-1] if at == 0 and tables and tables[-1].pages[-1] == page.number - 1 else None
            if before and _may_continue(before, table) and _join(before, table):
                continue
            if before and table.caption.is_continued and len(table.caption.text) < len(before.caption.text):
                table.remarks, table.caption = [*table.remarks, table.caption.text], before.caption
            tables.append(table)
    return [table for table in tables if not table.caption.is_chart]


def _tables_on(page: Page) -> Iterator[PrintedTable]:
    lines = without_running_heads(page.lines)
    bodies = list(find_bodies(lines))
    starts = [body.start for body in bodies[1:]] + [len(lines)]
    done = 0
    for body, next_start in zip(bodies, starts, strict=False):
        caption, header = split_head(lines[done : body.start])
        done = body.stop
        rows = [
            [Cell(text, page.number, row, column) for column, text in enumerate(texts, 1)]
            for row, texts in enumerate(body.rows, 1)
        ]
        remarks = list(filter(None, [remark_above(header)]))
        yield PrintedTable(caption, remarks, read_header(header, body.bands), rows, _notes(lines[done:next_start]))


def _notes(below: Sequence[Line]) -> list[str]:
    """Each note on one line, however it was wrapped."""
    notes: list[str] = []
    for line in takewhile(lambda line: not begins_caption(line), below[:_MOST_NOTE_LINES]):
        if is_note(line.text):
            notes.append(line.text)
        elif notes:
            notes[-1] += f" {line.text}"
    return notes


def _may_continue(before: PrintedTable, after: PrintedTable) -> bool:
    same_caption = after.caption.is_continued or not after.caption.text or after.caption.text == before.caption.text
    return same_caption and after.remarks in ([], before.remarks) and not after.caption.is_chart


def _join(table: PrintedTable, more: PrintedTable) -> bool:
    """Add further rows, further columns, or further rows of those columns. False if `more` is none of these."""
    known = _numbered([_key(*heading) for heading in table.headings[1:]])
    width, count = len(table.rows[0]), len(more.rows[0])
    if more.headings and known:
        own = _numbered([_key(*heading) for heading in more.headings[1:]])
        added = [key for key in own if key not in known]
        if 0 < len(added) < len(own):
            return False
        columns = [0, *(1 + [*known, *added].index(key) for key in own)]
    elif count == width:
        added, columns = [], list(range(width))
    else:
        return False
    row_of = {key: at for at, key in enumerate(_numbered([_key(label) for label in table.labels]))}
    rows = [row_of.get(key) for key in _numbered([_key(label) for label in more.labels])]
    if added and 2 * rows.count(None) > len(rows):
        return False
    if not added and any(at is not None and table.rows[at][columns[-1]].text for at in rows):
        return False
    if added:
        table.headings += more.headings[1:]
    for cells in table.rows:
        cells += [cells[0]._replace(text="")] * len(added)
    for at, cells in zip(rows, more.rows, strict=True):
        if at is None:
            table.rows.append([cells[0], *[cells[0]._replace(text="")] * (width + len(added) - 1)])
        for column, cell in zip(columns[1:], cells[1:], strict=True):
            table.rows[-1 if at is None else at][column] = cell
    table.notes = more.notes or table.notes
    return True


def _key(*texts: str) -> str:
    return "".join(word for text in texts for word in words(text))


def _numbered(keys: list[str]) -> list[tuple[str, int]]:
    """Each key with how often it has occurred, so that repeats can be told apart."""
    seen: Counter[str] = Counter()
    numbered = []
    for key in keys:
        seen[key] += 1
        numbered.append((key, seen[key]))
    return numbered
