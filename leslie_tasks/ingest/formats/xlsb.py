"""The binary records of an xlsb file, as far as they are needed to outline and compact a sheet. See [MS-XLSB]."""

from __future__ import annotations

import struct
from collections.abc import Iterator

from leslie_tasks.ingest.formats.sparse import FaultyCell, SheetOutline
from leslie_tasks.ingest.formats.xls import error_text

_ROW, _SHEET = 0, 156  # kinds of record
_CELLS = range(2, 12)  # those with a value
_ERROR_CELLS = (3, 11)
_NUMBER = struct.Struct("<I")  # a row's record starts with its number, and a cell's with its column
_CELL_VALUE_OFFSET = 8
_SHEET_LINK_OFFSET = 8
_NO_TEXT = 0xFFFFFFFF
_MORE_BYTES_FOLLOW = 0x80  # a bit in each byte of a record's kind or size


def sheet_links(workbook: bytes) -> Iterator[tuple[str, str]]:
    """Each sheet's name, and the id of the link to its member."""
    for kind, start in _records(workbook):
        if kind == _SHEET:
            link, end = _text(workbook, start + _SHEET_LINK_OFFSET)
            yield _text(workbook, end)[0], link


def outline_xlsb(sheet: bytes, name: str) -> SheetOutline:
    outline, row = SheetOutline(), 0
    for kind, start in _records(sheet):
        if kind == _ROW:
            [row] = _NUMBER.unpack_from(sheet, start)
        elif kind in _CELLS:
            [column] = _NUMBER.unpack_from(sheet, start)
            outline.used_rows.add(row)
            outline.used_columns.add(column)
            if kind in _ERROR_CELLS:
                outline.faults.append(FaultyCell(row, column, error_text(sheet[start + _CELL_VALUE_OFFSET])))
    outline.compact(name)
    return outline


def compact_xlsb(outline: SheetOutline, sheet: bytes) -> bytes:
    compacted = bytearray(sheet)
    for kind, start in _records(sheet):
        if kind == _ROW or kind in _CELLS:
            axis = outline.rows if kind == _ROW else outline.columns
            _NUMBER.pack_into(compacted, start, axis.in_grid(*_NUMBER.unpack_from(sheet, start)))
    return bytes(compacted)


def _records(data: bytes) -> Iterator[tuple[int, int]]:
    """The kind of each record, and the position at which its content starts."""
    position = 0
    while position < len(data):
        kind, position = _variable_length_number(data, position)
        size, position = _variable_length_number(data, position)
        yield kind, position
        position += size


def _variable_length_number(data: bytes, position: int) -> tuple[int, int]:
    """Read a number that has seven bits in each byte, the lowest first. Returns it and the position after it."""
    if data[position] < _MORE_BYTES_FOLLOW:
        return data[position], position + 1
    higher, end = _variable_length_number(data, position + 1)
    return data[position] - _MORE_BYTES_FOLLOW + higher * _MORE_BYTES_FOLLOW, end


def _text(data: bytes, position: int) -> tuple[str, int]:
    """Read a text. Returns it and the position after it."""
    [units] = _NUMBER.unpack_from(data, position)
    start = position + _NUMBER.size
    end = start if units == _NO_TEXT else start + 2 * units
    return data[start:end].decode("utf-16-le", errors="replace"), end
