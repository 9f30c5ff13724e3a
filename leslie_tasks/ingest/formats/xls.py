"""Excel 97-2003 files. They are read with xlrd, which does not allocate empty cells and tells errors from blanks."""

from __future__ import annotations

import io
from typing import Any

import xlrd

from leslie_tasks.ingest.formats.sparse import FaultyCell, SheetOutline, compacted_rows


def error_text(code: int) -> str:
    """The text that Excel shows for an error code, such as #REF!. xlsb files use the same codes."""
    return str(xlrd.error_text_from_code.get(code, "#N/A"))


class XlsBook:
    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        self.book = xlrd.open_workbook(
            file_contents=data, ragged_rows=True, logfile=io.StringIO(), ignore_workbook_corruption=True
        )
        self.is_shown = {sheet.name: not sheet.visibility for sheet in self.book.sheets()}

    def read(self, title: str) -> tuple[SheetOutline, list[list[Any]]]:
        sheet = self.book.sheet_by_name(title)
        cells: dict[int, dict[int, Any]] = {}
        faults = []
        for row in range(sheet.nrows):
            for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
                if kind == xlrd.XL_CELL_ERROR:
                    faults.append(FaultyCell(row, column, error_text(value)))
                if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    cells.setdefault(row, {})[column] = self._value(kind, value)
        outline, rows = compacted_rows(cells, self.name)
        outline.faults = faults
        return outline, rows

    def _value(self, kind: int, value: Any) -> Any:
        if kind == xlrd.XL_CELL_DATE:
            try:
                return xlrd.xldate_as_datetime(value, self.book.datemode)
            except OverflowError:  # a large number in a cell that is formatted for dates
                return value
        return bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value
