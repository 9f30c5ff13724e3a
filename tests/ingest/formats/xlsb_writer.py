"""The least of an xlsb file that calamine opens, after [MS-XLSB]. No Python library writes the format."""

import io
import struct
import zipfile

ROW, ERROR, REAL, TEXT = 0, 3, 5, 6
BEGIN_SHEET, END_SHEET, DIMENSIONS, BEGIN_DATA, END_DATA = 129, 130, 148, 145, 146
BEGIN_BOOK, END_BOOK, BEGIN_SHEETS, END_SHEETS, SHEET = 131, 132, 143, 144, 156
ERRORS = {"#REF!": 0x17}
LINKS = """<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="rId1" Target="{}"
 Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{}"/></Relationships>"""


def short(number):
    return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + short(number // 128)


def record(kind, content=b""):
    return short(kind) + short(len(content)) + content


def text(value):
    return struct.pack("<I", len(value)) + value.encode("utf-16-le")


def cell(column, value):
    start = struct.pack("<II", column, 0)
    if value in ERRORS:
        return record(ERROR, start + bytes([ERRORS[value]]))
    if isinstance(value, str):
        return record(TEXT, start + text(value))
    return record(REAL, start + struct.pack("<d", value))


def as_xlsb(rows, more=()):
    """`more` are further cells, each as row, column and value."""
    cells = {number: dict(enumerate(row)) for number, row in enumerate(rows)}
    for row, column, value in more:
        cells.setdefault(row, {})[column] = value
    extent = struct.pack("<4I", 0, max(cells), 0, max(column for row in cells.values() for column in row))
    sheet = [record(BEGIN_SHEET), record(DIMENSIONS, extent), record(BEGIN_DATA)]
    for number, row in sorted(cells.items()):
        sheet += [record(ROW, struct.pack("<I13x", number)), *(cell(*item) for item in sorted(row.items()))]
    entry = record(SHEET, struct.pack("<II", 0, 1) + text("rId1") + text("Data"))
    book = [record(BEGIN_BOOK), record(BEGIN_SHEETS), entry, record(END_SHEETS), record(END_BOOK)]
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as package:
        package.writestr("_rels/.rels", LINKS.format("xl/workbook.bin", "officeDocument"))
        package.writestr("xl/workbook.bin", b"".join(book))
        package.writestr("xl/_rels/workbook.bin.rels", LINKS.format("worksheets/sheet1.bin", "worksheet"))
        package.writestr("xl/worksheets/sheet1.bin", b"".join([*sheet, record(END_DATA), record(END_SHEET)]))
    return data.getvalue()
