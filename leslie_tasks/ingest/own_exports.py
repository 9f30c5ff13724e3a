"""Recognise the files that bps-leslie itself wrote. If one were read, its projection would be stored as counts."""

from __future__ import annotations

import io
import re
import zipfile
import zlib

from leslie_tasks.core.findings import Refusal, finding
from leslie_tasks.core.request import Input

MAKER = b"bps-leslie"  # in a document's properties
_HEAD_BYTES = 4000
_PART_BYTES = 100_000  # of a part of a workbook or Word document
# Each export has all the columns of one of these.
_EXPORT_COLUMNS = ({"model_id", "dataset"}, {"source_id", "dataset"}, {"region_id", "dataset", "curve"})
_PICTURES_AND_TEX = (".png", ".svg", ".tex")
# The first release did not name itself in its files. Its reports are recognised by their content security policy,
# and its workbooks by the names of their sheets.
_REPORT = re.compile(
    rb'<meta name="generator" content="' + MAKER + rb'|img-src data:">\s*<link rel="icon" href="data:,">'
)
_WORKBOOK_SHEETS = (("Projection by age", "Columns"), ("Proyeksi menurut umur", "Kolom"))


def refuse_own_export(data: bytes, item: Input) -> None:
    """Raise Refusal for an export or report of ours, unless the user named the file and gave --as-measure."""
    if item.folder is None and item.hints.measure:
        return
    columns = _columns(data)
    if any(marks <= columns for marks in _EXPORT_COLUMNS) or _is_document(data, item.name):
        raise Refusal(finding("own-export", file=item.name))


def _columns(data: bytes) -> set[str]:
    """The headings of a CSV or Parquet file, or the keys of the first record in JSON."""
    if data.startswith(b"PAR1"):
        import pyarrow as pa
        import pyarrow.parquet

        try:
            return set(pyarrow.parquet.read_schema(pa.BufferReader(data)).names)
        except (pa.ArrowException, OSError, ValueError):
            return set()  # the reader says what is wrong with it
    head = data[:_HEAD_BYTES].decode("latin-1")
    is_json = head.lstrip().startswith(("[", "{"))
    return set(re.findall("[a-z_0-9]+", head.partition("}" if is_json else "\n")[0]))


def _is_document(data: bytes, name: str) -> bool:
    """Whether it is a report, workbook, Word document, picture or LaTeX file of ours."""
    head = data[:_HEAD_BYTES]
    if data.startswith(b"PK"):
        sheets = _part(data, "xl/workbook.xml").decode(errors="replace")
        has_our_sheets = any(all(f'name="{name}"' in sheets for name in names) for names in _WORKBOOK_SHEETS)
        return has_our_sheets or b">" + MAKER in _part(data, "docProps/core.xml")
    return bool(_REPORT.search(head)) or (name.lower().endswith(_PICTURES_AND_TEX) and MAKER in head)


def _part(data: bytes, name: str) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as package, package.open(name) as part:
            return part.read(_PART_BYTES)
    except (KeyError, OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error):
        return b""
