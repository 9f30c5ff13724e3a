"""From bytes to grids of cells. The content decides the format: a BPS `.xls` is often HTML."""

from __future__ import annotations

import re

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.formats.grid import Grid
from leslie_tasks.ingest.formats.text import as_utf8, read_delimited

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHERS = {
    b"%PDF": "PDF",
    b"\x89PNG": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"\x1f\x8b": "gzip",
    b"Rar!": "RAR",
    b"7z\xbc": "7z",
}
_JSON = re.compile(rb'\s*(?:\{\s*["}]|\[\s*(?:[\[{\]"]|[-\d.]+\s*[,\]]\s*[-\d.\s]))')
_MARKUP = re.compile(rb"\s*<(?:[!?]|html|head|body|table|meta|div|style|link|h\d|p\b|title|center)", re.IGNORECASE)
_PDF = re.compile(rb"%PDF-\d\.\d")
_PDF_LEAD_BYTES = 1024  # viewers allow this much before the mark


def is_pdf(data: bytes) -> bool:
    """A PDF has no grids until its tables are found, which `layout.books` does."""
    return data.startswith(b"%PDF") or bool(_PDF.search(data, 0, _PDF_LEAD_BYTES))


def read_grids(data: bytes, name: str, sheet: str | None, findings: list[Finding]) -> list[Grid]:
    limits.enforce(name, "bytes", len(data), limits.FILE_BYTES)
    if data.startswith(_WORKBOOKS):
        from leslie_tasks.ingest.formats.spreadsheet import read_workbook

        return read_workbook(data, name, sheet, findings)
    if data.startswith(b"PAR1"):
        from leslie_tasks.ingest.formats.parquet import read_parquet

        return [read_parquet(data, name)]
    for magic, kind in _OTHERS.items():
        if data.startswith(magic):
            raise Refusal(finding("format-unsupported", file=name, kind=kind))
    text = as_utf8(data, name, findings)
    if not text or text.isspace():
        raise Refusal(finding("file-empty", file=name))
    if _JSON.match(text):
        from leslie_tasks.ingest.formats.records import read_json

        return read_json(text, name)
    if _MARKUP.match(text):
        from leslie_tasks.ingest.formats.markup import read_markup

        return read_markup(text, name)
    return [read_delimited(text, name)]
