"""xlsx, xlsb, xls and ods. A merged range holds its value in its first cell."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Protocol

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.core.messages import Message
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.damaged_files import damaged_file
from leslie_tasks.ingest.formats.faulty_cells import faulty_cells
from leslie_tasks.ingest.formats.grid import Grid
from leslie_tasks.ingest.formats.packages import compacted_package
from leslie_tasks.ingest.formats.sparse import SheetOutline


class _Book(Protocol):
    is_shown: dict[str, bool]  # by each sheet's name

    def read(self, title: str) -> tuple[SheetOutline, list[list[Any]]]: ...


def read_workbook(data: bytes, name: str, sheet: str | None, findings: list[Finding]) -> list[Grid]:
    try:
        book = _open(data, name)
        titles = _chosen(book.is_shown, name, sheet, findings)
        grids = []
        for title in titles:
            outline, rows = book.read(title)
            grids.append(outline.grid(rows, title))
            findings += faulty_cells(grids[-1], outline, f"{name} [{title}]" if len(titles) > 1 else name)
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError as error:
        raise damaged_file(name, "Excel/ODS", Message("cause-password")) from error
    except (zipfile.BadZipFile, zlib.error, CalamineError) as error:
        raise damaged_file(name, "Excel/ODS", Message("cause-incomplete-workbook")) from error
    except BaseException as error:  # a panic in calamine is not an Exception
        raise damaged_file(name, "Excel/ODS", error) from error
    return grids


def _open(data: bytes, name: str) -> _Book:
    if data.startswith(b"PK"):
        return _CalamineBook(*compacted_package(data, name), name)
    from leslie_tasks.ingest.formats.xls import XlsBook

    # Calamine opens some files that xlrd does not, and says better why it cannot open the rest.
    with suppress(Exception):
        return XlsBook(data, name)
    return _CalamineBook(data, {}, name)


class _CalamineBook:
    def __init__(self, data: bytes, outlines: Mapping[str, SheetOutline], name: str) -> None:
        self.book, self.outlines, self.name = CalamineWorkbook.from_filelike(io.BytesIO(data)), outlines, name
        sheets = [sheet for sheet in self.book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.is_shown = {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}

    def read(self, title: str) -> tuple[SheetOutline, list[list[Any]]]:
        sheet = self.book.get_sheet_by_name(title)
        last_row, last_column = sheet.end or (0, 0)
        limits.enforce_shape(self.name, last_row + 1, last_column + 1, limits.SHEET_CELLS)
        return self.outlines.get(title, SheetOutline()), sheet.to_python(skip_empty_area=False)


def _chosen(is_shown: Mapping[str, bool], name: str, wanted: str | None, findings: list[Finding]) -> list[str]:
    """The names of the sheets to read: the one of --sheet, or else all that are not hidden."""
    if wanted is None:
        if hidden := [title for title, shown in is_shown.items() if not shown]:
            findings.append(finding("sheets-hidden", file=name, sheets=hidden))
        return [title for title, shown in is_shown.items() if shown]
    same = [title for title in is_shown if title.strip().casefold() == wanted.strip().casefold()]
    if not same:
        raise Refusal(finding("sheet-missing", file=name, sheet=wanted, sheets=list(is_shown)))
    return same
