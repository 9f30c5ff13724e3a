"""Look inside an xlsx, xlsb or ods file before calamine reads it.

Each is a ZIP package. Calamine allocates a sheet's whole rectangle, and reads faulty cells as empty. So we first find
the cells that are used or faulty, and write a compacted copy of the package if it is needed (see `sparse`).
"""

from __future__ import annotations

import html
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, partial
from pathlib import PurePosixPath

import lxml.etree

from leslie_tasks.core.findings import Refusal, finding
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.formats.grid import letters
from leslie_tasks.ingest.formats.sparse import FaultyCell, SheetOutline

Rewrite = Callable[[bytes], bytes]
_PIECE_BYTES = 4_000_000
_LONGEST_CELL = 100_000  # bytes carried over from one piece to the next

_ODS_CONTENT = "content.xml"
_ODS_TAG = re.compile(rb"<table:(table-row|table-cell|covered-table-cell|table)(\s[^>]*?)?/?>(?:\s*<text:p>([^<]*))?")
_ODS_REPEATED = re.compile(rb"""(?<=repeated=["'])\d{1,18}""")
_ODS_CELL_STARTS = (b"<table:table-cell", b"<table:table-row")

_XLSB_WORKBOOK = "xl/workbook.bin"

_XLSX_CELL = rb"""[<:]c\s(?:[^>]*?\s)??r=["']([A-Z]{1,3})(\d{1,9})["']"""
_XLSX_FILLED = re.compile(_XLSX_CELL + rb"[^>]*(?<!/)>")
_XLSX_UNNUMBERED = re.compile(rb"[<:]c(?![^>]*\sr=)(?:\s[^>]*)?(?<!/)>(?=\s*<(?:\w+:)?(?:v|f|is)\b)")
_XLSX_ROW = re.compile(rb"""([<:]row\s(?:[^>]*?\s)??r=["'])(\d{1,9})""")
_XLSX_ADDRESS = re.compile(rb"""([<:]c\s(?:[^>]*?\s)??r=["'])([A-Z]{1,3})(\d{1,9})""")
_XLSX_CONTENT = re.compile(
    _XLSX_CELL + rb"([^>]*)(?<!/)>\s*(<(?:\w+:)?f\b(?:[^>]*/>|[^<]*<[^>]*>))?\s*(?:<(?:\w+:)?v\b[^>]*(?<!/)>([^<]*))?"
)
_XLSX_MAY_BE_FAULTY = re.compile(rb"""t=["']e["']|[<:]f[\s>/]""")
_XLSX_AWAITS_CALCULATION = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
_XLSX_CELL_STARTS = (b"<c ", b":c ", b"<row", b":row")


def compacted_package(data: bytes, name: str) -> tuple[bytes, dict[str, SheetOutline]]:
    """The package, compacted where that is needed, and the outline of each sheet by its name."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        members = package.namelist()
        limits.enforce(
            name, "unpacked bytes", sum(info.file_size for info in package.infolist()), limits.UNPACKED_BYTES
        )
        rewrites: dict[str, Rewrite] = {}
        if _ODS_CONTENT in members:
            outlines = _outline_ods(_pieces(package, _ODS_CONTENT), name)
            if any(outline.is_compacted for outline in outlines.values()):
                rewrites[_ODS_CONTENT] = partial(_ODS_TAG.sub, _OdsCompactor(outlines))
        elif any(member.startswith("xl/") for member in members):
            outlines, rewrites = _outline_excel(package, name)
        else:
            raise Refusal(finding("format-unsupported", file=name, kind="ZIP"))
        return _repacked(package, rewrites) if rewrites else data, outlines


def _outline_excel(package: zipfile.ZipFile, name: str) -> tuple[dict[str, SheetOutline], dict[str, Rewrite]]:
    """The outline of each sheet by its name, and a function to rewrite each member that must be compacted."""
    is_binary = _XLSB_WORKBOOK in package.namelist()
    suffix = "bin" if is_binary else "xml"
    parts = [member for member in package.namelist() if re.search(rf"sheets/[^/]*\.{suffix}$", member)]
    if not parts:
        return {}, {}
    workbook = _part(package, f"/workbook.{suffix}")
    compact_part: Callable[[SheetOutline, bytes], bytes]
    if is_binary:
        from leslie_tasks.ingest.formats.xlsb import compact_xlsb, outline_xlsb, sheet_links  # it imports xlrd

        by_part = {part: outline_xlsb(package.read(part), name) for part in parts}
        links, compact_part = sheet_links(workbook), compact_xlsb
    else:
        awaits_calculation = bool(_XLSX_AWAITS_CALCULATION.search(workbook))
        by_part = {part: _outline_xlsx(_pieces(package, part), name, awaits_calculation) for part in parts}
        links, compact_part = _xlsx_sheet_links(workbook), _compact_xlsx
    targets = _link_targets(_part(package, f"/workbook.{suffix}.rels"), parts)
    outlines = {title: by_part[part] for title, link in links if (part := targets.get(link))}
    return outlines, {part: partial(compact_part, outline) for part, outline in by_part.items() if outline.is_compacted}


def _repacked(package: zipfile.ZipFile, rewrites: Mapping[str, Rewrite]) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new:
        for member in package.namelist():
            with new.open(member, "w") as stream:
                pieces = (
                    map(rewrites[member], _pieces(package, member)) if member in rewrites else [package.read(member)]
                )
                stream.writelines(pieces)
    return data.getvalue()


def _pieces(package: zipfile.ZipFile, member: str) -> Iterator[bytes]:
    """The member's XML in pieces, each cut just before a cell or a row. A binary member comes as one piece."""
    if member.endswith(".bin"):
        yield package.read(member)
        return
    starts = _ODS_CELL_STARTS if member == _ODS_CONTENT else _XLSX_CELL_STARTS
    with package.open(member) as stream:
        rest = b""
        while piece := stream.read(_PIECE_BYTES):
            piece = rest + piece
            cut = max(piece.rfind(start, -_LONGEST_CELL) for start in starts)
            cut = len(piece) if cut < 0 else cut
            rest = piece[cut:]
            yield piece[:cut]
        yield rest


def _part(package: zipfile.ZipFile, ending: str) -> bytes:
    return package.read(next((name for name in package.namelist() if name.casefold().endswith(ending)), ending))


def _elements(xml: bytes, tag: str) -> Iterator[lxml.etree._Element]:
    parser = lxml.etree.XMLParser(resolve_entities=False, no_network=True, recover=True)
    return lxml.etree.fromstring(xml, parser).iter(f"{{*}}{tag}")


def _link_targets(links: bytes, parts: list[str]) -> dict[str | None, str | None]:
    """The member that each link's id leads to, if it is one of `parts`."""
    by_file = {PurePosixPath(part).parts[-2:]: part for part in parts}
    return {
        link.get("Id"): by_file.get(PurePosixPath(link.get("Target", "")).parts[-2:])
        for link in _elements(links, "Relationship")
    }


def _xlsx_sheet_links(workbook: bytes) -> Iterator[tuple[str, str]]:
    for sheet in _elements(workbook, "sheet"):
        yield sheet.get("name", ""), next((str(value) for key, value in sheet.items() if str(key).endswith("}id")), "")


@cache
def _column_number(name: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(name))) - 1


def _outline_xlsx(pieces: Iterable[bytes], name: str, awaits_calculation: bool) -> SheetOutline:
    """The outline of one xlsx sheet.

    A program that cannot calculate leaves a formula's result out, or stores 0 and asks Excel to calculate. Both count
    as faulty cells.
    """
    outline, zeros = SheetOutline(), list[FaultyCell]()
    has_results = has_unnumbered = False
    for piece in pieces:
        cells = _XLSX_FILLED.findall(piece)
        outline.used_columns.update(map(_column_number, {column for column, _ in cells}))
        outline.used_rows.update(int(row) - 1 for row in {row for _, row in cells})
        if piece.count(b"</c>") != len(cells) and _XLSX_UNNUMBERED.search(piece):
            has_unnumbered = True
            outline.used_rows.update(int(row) - 1 for _, row in _XLSX_ROW.findall(piece))
        if not _XLSX_MAY_BE_FAULTY.search(piece):
            continue
        for column, row, attributes, formula, value in _XLSX_CONTENT.findall(piece):
            kind = attributes.replace(b"'", b'"')
            if b't="e"' in kind:
                outline.faults.append(FaultyCell(int(row) - 1, _column_number(column), value.decode(errors="replace")))
            elif formula and value in (b"", b"0") and b't="str"' not in kind and b't="inlineStr"' not in kind:
                (zeros if value else outline.faults).append(FaultyCell(int(row) - 1, _column_number(column), ""))
            elif formula:
                has_results = True
    if has_unnumbered:  # a cell without an address may be in any column, so all count as used
        outline.used_columns.update(range(max(outline.used_columns, default=0)))
    if awaits_calculation and not has_results:
        outline.faults += zeros
    outline.compact(name)
    return outline


def _compact_xlsx(outline: SheetOutline, piece: bytes) -> bytes:
    def row(number: bytes) -> bytes:
        return b"%d" % (outline.rows.in_grid(max(int(number) - 1, 0)) + 1)

    def cell(found: re.Match[bytes]) -> bytes:
        return found[1] + letters(outline.columns.in_grid(_column_number(found[2]))).encode() + row(found[3])

    return _XLSX_ADDRESS.sub(cell, _XLSX_ROW.sub(lambda found: found[1] + row(found[2]), piece))


class _OdsCursor:
    """Follows the tags of an ods file, and knows which rows and columns the latest tag stands for."""

    def __init__(self) -> None:
        self.sheet, self.rows, self.columns = "", range(0), range(0)

    def move(self, tag: bytes, attributes: bytes) -> None:
        repeated = _ODS_REPEATED.search(attributes)
        count = int(repeated[0]) if repeated else 1
        if tag == b"table":
            named = re.search(rb"""table:name=(["'])(.*?)\1""", attributes)
            self.sheet, self.rows = html.unescape(named[2].decode()) if named else "", range(0)
        elif tag == b"table-row":
            self.rows, self.columns = range(self.rows.stop, self.rows.stop + count), range(0)
        else:
            self.columns = range(self.columns.stop, self.columns.stop + count)


def _outline_ods(pieces: Iterable[bytes], name: str) -> dict[str, SheetOutline]:
    outlines, cursor = dict[str, SheetOutline](), _OdsCursor()
    for piece in pieces:
        for tag, attributes, text in _ODS_TAG.findall(piece):
            cursor.move(tag, attributes)
            if tag == b"table":
                outlines[cursor.sheet] = SheetOutline()
            has_value = b"value-type" in attributes
            if not has_value and b"table:formula" not in attributes:
                continue
            outline = outlines[cursor.sheet]
            limits.enforce_shape(
                name, len(outline.used_rows) + len(cursor.rows), len(cursor.columns), limits.SHEET_CELLS
            )
            outline.used_rows.update(cursor.rows)
            outline.used_columns.update(cursor.columns)
            if b'value-type="error"' in attributes or not (has_value or text):
                outline.faults.append(FaultyCell(cursor.rows.start, cursor.columns.start, text.decode()))
    for outline in outlines.values():
        outline.compact(name)
    return outlines


class _OdsCompactor:
    """Called with each tag in turn, it returns the tag with fewer repeats of an empty row or cell."""

    def __init__(self, outlines: Mapping[str, SheetOutline]) -> None:
        self.outlines, self.cursor = outlines, _OdsCursor()

    def __call__(self, found: re.Match[bytes]) -> bytes:
        self.cursor.move(found[1], found[2] or b"")
        outline = self.outlines[self.cursor.sheet]
        axis, span = (
            (outline.rows, self.cursor.rows) if found[1] == b"table-row" else (outline.columns, self.cursor.columns)
        )
        count = axis.in_grid(span.stop) - axis.in_grid(span.start)
        if found[1] == b"table" or count == len(span):
            return found[0]
        if _ODS_REPEATED.search(found[0]):
            return _ODS_REPEATED.sub(b"%d" % count, found[0], count=1)
        what = b"rows" if found[1] == b"table-row" else b"columns"
        return found[0].replace(found[1], b'%s table:number-%s-repeated="%d"' % (found[1], what, count), 1)
