"""Limits on a file. Each is checked before the memory is used, so a huge file is refused and does not crash us."""

from leslie_tasks.core.findings import Refusal, finding

FILE_BYTES = 2_000_000_000
DOCUMENT_BYTES = 200_000_000  # JSON and HTML, which are parsed whole
UNPACKED_BYTES = 1_000_000_000
ROWS = 50_000_000
COLUMNS = 2_000
CELLS = 400_000_000
SHEET_CELLS = 30_000_000  # a sheet is held as a full rectangle, from A1 to its last cell
TABLES = 5_000
JSON_DEPTH = 50

# A small PDF may need much time or memory. So a separate process reads it, and is ended if it passes either limit.
PDF_BYTES = 200_000_000
PDF_PAGES = 1_500
PDF_PAGES_AROUND = 50  # read on each side of --page, to find the book's own totals in that chapter
PDF_PAGE_CHARS = 50_000
PDF_WORDS = 500_000  # on the pages that may hold a table
PDF_COLUMNS = 60
PDF_MEMORY_BYTES = 1_000_000_000
PDF_SECONDS = 60

# How much a finding quotes.
CELL_CHARS = 60
REASON_CHARS = 200  # of an exception's message


def enforce(name: str, what: str, found: int, limit: int) -> None:
    """Refuse the file `name` if `found` is above `limit`.

    `what` is a key of the `words` in findings/reading-files.toml.
    """
    if found > limit:
        raise Refusal(finding("too-large", file=name, what=what, found=found, limit=limit))


def enforce_shape(name: str, rows: int, columns: int, cells: int = CELLS) -> None:
    enforce(name, "rows", rows, ROWS)
    enforce(name, "columns", columns, COLUMNS)
    enforce(name, "cells", rows * columns, cells)
