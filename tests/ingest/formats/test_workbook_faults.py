"""Stray cells far from the table, cells without values, and hidden sheets."""

import datetime
import io
import re

import openpyxl
import pytest
import xlsxwriter
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from leslie_tasks.core.findings import Refusal
from leslie_tasks.ingest.formats import packages, read_grids
from leslie_tasks.ingest.formats.sparse import Axis
from tests.ingest.formats.test_formats import as_ods, as_office_xml, repacked
from tests.ingest.formats.xlsb_writer import as_xlsb
from tests.ingest.samples import HEADER, ROWS, TABLE, TITLE, WOMEN, as_xlsx, both, codes, read, series


def edited(data, change):
    book, saved = openpyxl.load_workbook(io.BytesIO(data)), io.BytesIO()
    change(book)
    book.save(saved)
    return saved.getvalue()


def xlsx_with(address):
    return edited(as_xlsx({"Data": TABLE}), lambda book: book.active.__setitem__(address, "stray"))


def xls_of(rows, change):
    book, data = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    change(sheet)
    book.save(data)
    return data.getvalue()


def ods_with(change):
    return repacked(as_ods(), "content.xml", change)


FAR_ODS = (
    b"<table:table-row><table:table-cell/></table:table-row>"
    * 10
    + b'<table:table-row table:number-rows-repeated="1048546"><table:table-cell/></table:table-row><table:table-row>'
    b'<table:table-cell table:number-columns-repeated="27"/><table:table-cell office:value-type="string">'
    b"<text:p>stray</text:p></table:table-cell></table:table-row></table:table>"
)
FAR_XML = b'<Row ss:Index="1048576"><Cell ss:Index="28"><Data ss:Type="String">stray</Data></Cell></Row></Table>'
STRAYS = {
    "xlsx": ("AB1048576", lambda: xlsx_with("AB1048576")),
    "xlsx, last cell": ("XFD1048576", lambda: xlsx_with("XFD1048576")),
    "xlsx, last column": ("XFD7", lambda: xlsx_with("XFD7")),
    "xlsb": ("AB1048576", lambda: as_xlsb(TABLE, [(1048575, 27, "stray")])),
    "xlsb, last cell": ("XFD1048576", lambda: as_xlsb(TABLE, [(1048575, 16383, "stray")])),
    "xls": ("IV65536", lambda: xls_of(TABLE, lambda sheet: sheet.write(65535, 255, "stray"))),
    "ods": ("AB1048576", lambda: ods_with(lambda xml: xml.replace(b"</table:table>", FAR_ODS))),
    "office xml": ("AB1048576", lambda: as_office_xml().replace(b"</Table>", FAR_XML)),
}


@pytest.mark.parametrize("kind", STRAYS)
def test_a_far_off_cell_costs_nothing_and_every_cell_keeps_its_address(kind, monkeypatch):
    monkeypatch.setattr(packages, "_PIECE_BYTES", 500)
    address, make = STRAYS[kind]
    (grid,) = read_grids(make(), "data", None, [])
    assert grid.height < 30 and len(grid.columns) < 10
    row = next(row for row in range(grid.height) if "stray" in grid.row(row))
    assert grid.cell(row, grid.row(row).index("stray")) == address
    cleaned = read(make())
    assert series(cleaned) == both() and not codes(cleaned) and cleaned.figures["cell"][0] == "C3"


@given(st.sets(st.integers(0, 300), max_size=30))
def test_closing_up_keeps_order_neighbours_and_the_way_back(used):
    axis = Axis(used)
    assert all(axis.in_file(axis.in_grid(index)) == index for index in used)
    assert all(axis.in_grid(index + 1) - axis.in_grid(index) == 1 for index in used)
    assert all(0 <= axis.in_grid(index + 1) - axis.in_grid(index) <= 1 for index in range(310))


def test_a_date_in_an_xls_file_is_a_date():
    data = xls_of(
        TABLE, lambda sheet: sheet.write(3, 0, datetime.date(2020, 5, 9), xlwt.easyxf(num_format_str="D-MMM"))
    )
    assert series(read(data)) == both()


def women_as(cell):
    return as_xlsx({"Data": [[TITLE], HEADER, *([age, men, cell(women)] for age, men, women in ROWS)]})


def zeros_for_results():
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([[TITLE], HEADER, *([age, men, f"={women}+0"] for age, men, women in ROWS)]):
            sheet.write_row(row, 0, cells)
    return data.getvalue()


def ods_women_as(cell):
    women = b"|".join(b"%d" % value for value in [*WOMEN, sum(WOMEN)])
    return ods_with(lambda xml: re.sub(rb'<table:table-cell [^>]*"(?:%s)".*?</table:table-cell>' % women, cell, xml))


ODS_ERROR = (
    b'<table:table-cell office:value-type="string" calcext:value-type="error"><text:p>#REF!</text:p></table:table-cell>'
)
LOST_COLUMNS = {
    "errors": ("#N/A", lambda: women_as(lambda _: "#N/A")),
    "formulas": ("without their results", lambda: women_as(lambda women: f"={women}+0")),
    "formulas stored as 0": ("without their results", zeros_for_results),
    "xls": ("#REF!", lambda: xls_of(TABLE, lambda s: [s.row(r).set_cell_error(2, "#REF!") for r in range(2, 19)])),
    "xlsb": ("#REF!", lambda: as_xlsb(TABLE, [(row, 2, "#REF!") for row in range(2, 19)])),
    "ods errors": ("#REF!", lambda: ods_women_as(ODS_ERROR)),
    "ods formulas": ("without their results", lambda: ods_women_as(b'<table:table-cell table:formula="of:=1+1"/>')),
}


@pytest.mark.parametrize("kind", LOST_COLUMNS)
def test_a_column_without_values_is_named(kind):
    cause, make = LOST_COLUMNS[kind]
    cleaned = read(make())
    (warning,) = [item.message for item in cleaned.findings if item.severity == "warning"]
    assert all(text in warning for text in ("column C ('Perempuan')", "C3", cause, "save it"))
    assert set(cleaned.figures["sex"]) == {"male"}


def test_formulas_are_read_once_their_results_are_saved():
    def calculate(xml):
        return re.sub(rb"(<f>(\d+)\+0</f>)<v>0</v>", rb"\1<v>\2</v>", xml)

    cleaned = read(repacked(zeros_for_results(), "xl/worksheets/sheet1.xml", calculate))
    assert series(cleaned) == both() and "cells-without-values" not in codes(cleaned, "note", "warning")


def test_one_error_beside_the_table_is_only_noted():
    cleaned = read({"Data": [*TABLE, ["", "", "", "#DIV/0!"]]})
    assert series(cleaned) == both() and not codes(cleaned) and "cells-without-values" in codes(cleaned, "note")


def test_a_table_of_nothing_but_formulas_is_refused_for_that():
    with pytest.raises(Refusal, match=r"column B \('Perempuan'\).*without their results"):
        read({"Data": [[TITLE], ["Umur", "Perempuan"], *([age, f"={women}+0"] for age, _, women in ROWS)]})


def test_a_table_in_a_hidden_sheet_is_pointed_to():
    def hide(book):
        book["Daftar"].sheet_state = book["Data lama"].sheet_state = "hidden"

    data = edited(as_xlsx({"Sampul": [["Lihat lampiran"]], "Daftar": [["a"], ["b"]], "Data lama": TABLE}), hide)
    with pytest.raises(Refusal, match=r'hidden sheet.*--sheet "Data lama"'):
        read(data)
    assert series(read(data, sheet="Data lama")) == both()
