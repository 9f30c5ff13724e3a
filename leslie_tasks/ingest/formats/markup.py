"""HTML tables and Excel 2003 XML, both of which websites save as `.xls`."""

from __future__ import annotations

from typing import Any

import lxml.etree

from leslie_tasks.core.messages import Message
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.damaged_files import damaged_file
from leslie_tasks.ingest.formats.grid import Grid
from leslie_tasks.ingest.formats.sparse import compacted_rows

_OFFICE = "{urn:schemas-microsoft-com:office:spreadsheet}"
_PROSE = ("h1", "h2", "h3", "h4", "h5", "h6", "p", "caption")


def read_markup(data: bytes, name: str) -> list[Grid]:
    limits.enforce(name, "bytes", len(data), limits.DOCUMENT_BYTES)
    try:
        if b"<Workbook" in data[:4096] or b":Workbook" in data[:4096]:
            parser = lxml.etree.XMLParser(encoding="utf-8", resolve_entities=False, no_network=True)
            sheets = lxml.etree.fromstring(data.lstrip(), parser).iter(f"{_OFFICE}Worksheet")
            return [_office_grid(sheet, name) for sheet in sheets]
        page = lxml.etree.fromstring(data, lxml.etree.HTMLParser(encoding="utf-8", no_network=True))
    except lxml.etree.XMLSyntaxError as error:
        line, column = error.position
        raise damaged_file(name, "HTML/XML", Message("cause-syntax", line=line, column=column)) from error
    except (lxml.etree.LxmlError, ValueError) as error:
        raise damaged_file(name, "HTML/XML", error) from error
    return [Grid.of([] if page is None else _page_rows(page, name))]


def _text(element: Any) -> str:
    return " ".join("".join(element.itertext()).split())


def _number_in(element: Any, attribute: str, default: int = 1) -> int:
    text = element.get(attribute, "").strip()
    return int(text) if text.isdecimal() and len(text) < 10 else default


def _page_rows(page: Any, name: str) -> list[list[str]]:
    """Headings, paragraphs and table rows, one under the other, as a spreadsheet program shows them."""
    lxml.etree.strip_elements(page, "script", "style", "sup", with_tail=False)
    for line_break in page.iter("br"):
        line_break.tail = " " + (line_break.tail or "")
    rows: list[list[str]] = []
    covered: dict[int, int] = {}  # column -> the first row that a cell above no longer spans
    widest = 0
    for element in page.iter("table", "tr", *_PROSE):
        if element.tag == "table":
            covered = {}
        elif element.tag in _PROSE:
            if not any(cell.find(".//tr") is None for cell in element.iterancestors("td", "th")):
                rows.append([_text(element)])
        elif element.find(".//tr") is None:
            row: list[str] = []
            for cell in element.iterchildren("td", "th"):
                while covered.get(len(row), 0) > len(rows):
                    row.append("")
                across = max(1, _number_in(cell, "colspan"))
                widest = max(widest, len(row) + across)
                limits.enforce_shape(name, len(rows) + 1, widest, limits.SHEET_CELLS)
                covered |= dict.fromkeys(range(len(row), len(row) + across), len(rows) + _number_in(cell, "rowspan"))
                row += [_text(cell), *[""] * (across - 1)]
            rows.append(row)
    return rows


def _office_grid(sheet: Any, name: str) -> Grid:
    cells: dict[int, dict[int, Any]] = {}
    row = 0
    for element in sheet.iter(f"{_OFFICE}Row"):
        row, column = max(_number_in(element, f"{_OFFICE}Index"), row + 1), 0
        for cell in element.iterchildren(f"{_OFFICE}Cell"):
            column = max(_number_in(cell, f"{_OFFICE}Index"), column + 1)
            content = cell.find(f"{_OFFICE}Data")
            if content is not None and (text := _text(content)):
                is_number = content.get(f"{_OFFICE}Type") == "Number"
                cells.setdefault(row - 1, {})[column - 1] = float(text) if is_number else text
            column += _number_in(cell, f"{_OFFICE}MergeAcross", 0)
    outline, rows = compacted_rows(cells, name)
    return outline.grid(rows, sheet.get(f"{_OFFICE}Name"))
