"""xlsx, xlsb, xls and ods. A merged range holds its value in its first cell."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.formats.grid import Grid

_ODS_TAG = re.compile(rb"<table:(table-row|table-cell|covered-table-cell|table)(\s[^>]*?)?(/?)>")
_PIECE_BYTES = 4_000_000
_LONGEST_TAG = 10_000  # bytes carried over from one piece to the next


def read_workbook(data: bytes, name: str, sheet: str | None, findings: list[Finding]) -> list[Grid]:
    try:
        if data.startswith(b"PK"):
            _check_package(data, name)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = []
        for title in _chosen(book, name, sheet, findings):
            found = book.get_sheet_by_name(title)
            last_row, last_column = found.end or (0, 0)
            limits.enforce_shape(name, last_row + 1, last_column + 1, limits.SHEET_CELLS)
            grids.append(Grid.of(found.to_python(skip_empty_area=False), sheet=title))
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        raise Refusal(
            finding("file-damaged", file=name, kind="Excel/ODS", reason=str(error)[: limits.REASON_CHARS])
        ) from error
    return grids


def _chosen(book: CalamineWorkbook, name: str, wanted: str | None, findings: list[Finding]) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if wanted is None:
        shown = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        if hidden := [title for title in names if title not in shown]:
            findings.append(finding("sheets-hidden", file=name, sheets=hidden))
        return shown
    same = [title for title in names if title.strip().casefold() == wanted.strip().casefold()]
    if not same:
        raise Refusal(finding("sheet-missing", file=name, sheet=wanted, sheets=names))
    return same


def _check_package(data: bytes, name: str) -> None:
    """Calamine allocates a sheet's whole rectangle, so one far cell must be found before it opens the sheet."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        members = package.infolist()
        limits.enforce(name, "unpacked bytes", sum(member.file_size for member in members), limits.UNPACKED_BYTES)
        if not any(member.filename.startswith("xl/") or member.filename == "content.xml" for member in members):
            raise Refusal(finding("format-unsupported", file=name, kind="ZIP"))
        for member in members:
            if member.filename == "content.xml":
                _check_ods(_pieces(package, member), name)
            elif re.search(r"sheets/[^/]*\.xml$", member.filename):
                _check_xlsx(_pieces(package, member), name)


def _pieces(package: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """The member's XML, cut between tags."""
    with package.open(member) as stream:
        rest = b""
        while piece := stream.read(_PIECE_BYTES):
            whole, mark, tail = (rest[-_LONGEST_TAG:] + piece).rpartition(b"<")
            rest = mark + tail
            yield whole
        yield rest


def _check_xlsx(pieces: Iterator[bytes], name: str) -> None:
    rows = columns = 0
    for piece in pieces:
        cells = re.findall(
            rb'[<:]c\s[^>]*?\br=["\']([A-Z]{1,3})(\d{1,9})["\'][^>]*(?<!/)>', piece.replace(b"c r=", b"c  r=")
        )
        for letters in {letters for letters, _ in cells}:
            columns = max(columns, sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))))
        rows = max([rows, *(int(row) for row in {row for _, row in cells})])
        limits.enforce_shape(name, rows, columns, limits.SHEET_CELLS)


def _check_ods(pieces: Iterator[bytes], name: str) -> None:
    row = column = widest = 0
    for piece in pieces:
        for tag, attributes, _ in _ODS_TAG.findall(piece):
            repeated = re.search(rb'repeated=["\'](\d{1,18})', attributes)
            count = int(repeated[1]) if repeated else 1
            if tag == b"table":
                row = widest = 0
            elif tag == b"table-row":
                row, column = row + count, 0
            else:
                column += count
                if b"value-type" in attributes:
                    widest = max(widest, column)
                    limits.enforce_shape(name, row, widest, limits.SHEET_CELLS)
