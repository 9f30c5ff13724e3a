"""The binary records of an xlsb file, as far as is needed to survey its sheets and close them up. See [MS-XLSB]."""

from __future__ import annotations

import struct
from collections.abc import Iterator

from leslie_tasks.ingest.formats.sparse import Fault, Survey
from leslie_tasks.ingest.formats.xls import error_text

_ROW, _SHEET = 0, 156  # kinds of record
_CELLS = range(2, 12)  # those with a value
_ERROR_CELLS = (3, 11)
_NUMBER = struct.Struct("<I")  # a row's record starts with its number, and a cell's with its column
_CELL_VALUE_AT = 8
_SHEET_LINK_AT = 8
_NO_TEXT = 0xFFFFFFFF
_GOES_ON = 0x80  # in a byte of a record's kind or size


def sheet_links(workbook: bytes) -> Iterator[tuple[str, str]]:
    """Each sheet's name, and the id of the link to its member."""
    for kind, start in _records(workbook):
        if kind == _SHEET:
            link, end = _text(workbook, start + _SHEET_LINK_AT)
            yield _text(workbook, end)[0], link


def survey_xlsb(sheet: bytes, name: str) -> Survey:
    survey, row = Survey(), 0
    for kind, start in _records(sheet):
        if kind == _ROW:
            [row] = _NUMBER.unpack_from(sheet, start)
        elif kind in _CELLS:
            [column] = _NUMBER.unpack_from(sheet, start)
            survey.used_rows.add(row)
            survey.used_columns.add(column)
            if kind in _ERROR_CELLS:
                survey.faults.append(Fault(row, column, error_text(sheet[start + _CELL_VALUE_AT])))
    survey.close_up(name)
    return survey


def close_xlsb(survey: Survey, sheet: bytes) -> bytes:
    closed = bytearray(sheet)
    for kind, start in _records(sheet):
        if kind == _ROW or kind in _CELLS:
            axis = survey.rows if kind == _ROW else survey.columns
            _NUMBER.pack_into(closed, start, axis.in_grid(*_NUMBER.unpack_from(sheet, start)))
    return bytes(closed)


def _records(data: bytes) -> Iterator[tuple[int, int]]:
    """Each one's kind, and where its content starts."""
    at = 0
    while at < len(data):
        kind, at = _short_number(data, at)
        size, at = _short_number(data, at)
        yield kind, at
        at += size


def _short_number(data: bytes, at: int) -> tuple[int, int]:
    """Seven bits to a byte, the lowest first. Returns it, and where it ends."""
    if data[at] < _GOES_ON:
        return data[at], at + 1
    higher, end = _short_number(data, at + 1)
    return data[at] - _GOES_ON + higher * _GOES_ON, end


def _text(data: bytes, at: int) -> tuple[str, int]:
    [units] = _NUMBER.unpack_from(data, at)
    start = at + _NUMBER.size
    end = start if units == _NO_TEXT else start + 2 * units
    return data[start:end].decode("utf-16-le", errors="replace"), end
