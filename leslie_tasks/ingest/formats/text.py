"""Encodings, and CSV with any usual separator."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.csv

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.damaged_files import damaged_file
from leslie_tasks.ingest.formats.grid import Column, Grid

_HEAD_BYTES = 100_000
_BLOCK_BYTES = 16_000_000
_PROBE_BYTES = 4096  # looked at to find the encoding, and to tell text from binary
_MOST_CONTROL_BYTES = 4  # among those, in a text file
_ROWS_FOR_GUESSING = 500
_COMMA_WEIGHT = 0.6  # a line that commas split counts for less, because they may be decimal commas
_SEPARATORS = "\t;|,"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def as_utf8(data: bytes, name: str, findings: list[Finding]) -> bytes:
    """The text as UTF-8, whether it came as UTF-8, UTF-16, UTF-32 or Windows-1252. Refuses binary data."""
    encoding = next((encoding for mark, encoding in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    head = data[:_PROBE_BYTES]
    if not encoding and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding:
        data = data.decode(encoding, errors="replace").encode()
    while data.startswith(codecs.BOM_UTF8):
        data = data[3:]
    if data.endswith((b"\x1a", b"\x00")):
        data = data.rstrip(b"\x1a\x00")
    if len(re.findall(rb"[\x00-\x08\x0e-\x1a]", data[:_PROBE_BYTES])) > _MOST_CONTROL_BYTES:
        raise Refusal(finding("format-binary", file=name))
    if data.isascii():
        return data
    try:
        pa.array([data], pa.large_binary()).cast(pa.large_string())
    except pa.ArrowInvalid:
        findings.append(finding("encoding-inferred", file=name))
        if data[:_BLOCK_BYTES].decode(errors="ignore").isascii():
            return data.decode("cp1252", errors="replace").encode()
        # UTF-8 in which another program has saved a few letters.
        text = data.decode(errors="surrogateescape")
        return re.sub("[\udc80-\udcff]", _as_cp1252, text).encode()
    return data


def _as_cp1252(escaped: re.Match[str]) -> str:
    return escaped[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def _split(text: str, separator: str) -> list[list[str]]:
    return list(csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True))


def _guess_separator(head: str) -> tuple[str, int]:
    """The separator that splits the most lines, and the usual number of cells in a line."""
    best_score, best_separator, best_width = 0.0, ",", 1
    for separator in _SEPARATORS:
        if separator in head:
            widths = Counter(len(row) for row in _split(head, separator)[:_ROWS_FOR_GUESSING] if len(row) > 1)
            width, lines = (widths.most_common(1) or [(1, 0)])[0]
            # A comma gets full weight if it gives more lines of one width, and wider ones, than the best so far.
            doubtful = separator == "," and not (lines > best_score and width > best_width)
            score = widths.total() * (_COMMA_WEIGHT if doubtful else 1)
            if score > best_score:
                best_score, best_separator, best_width = score, separator, width
    return best_separator, best_width


def read_delimited(data: bytes, name: str) -> Grid:
    try:
        separator, width = _guess_separator(data[:_HEAD_BYTES].decode(errors="ignore"))
        limits.enforce_shape(name, data.count(b"\n") or data.count(b"\r"), width)
        mark = re.escape(separator.encode())
        if re.search(mark + b' +"', data[:_HEAD_BYTES]):
            data = re.sub(mark + b' +"', separator.encode() + b'"', data)
        if not data.endswith((b"\n", b"\r")) and len(data) < _BLOCK_BYTES:
            data += b"\n"
        table, irregular = _parse(data, name, separator, width)
    except (pa.ArrowException, csv.Error) as error:
        raise damaged_file(name, "CSV", error) from error
    height = table.num_rows + len(irregular)
    widest = max([width, *map(len, irregular.values())])
    limits.enforce_shape(name, height, widest)
    regular = np.ones(height, bool)
    regular[list(irregular)] = False
    columns = []
    for index in range(widest):
        codes, labels = np.zeros(table.num_rows, np.int32), pa.array([""])
        if index < width and table.num_rows:
            merged = table.column(index).combine_chunks()
            codes, labels = np.asarray(merged.indices), merged.dictionary
        if irregular:
            extra = Column.of(row[index] if index < len(row) else "" for row in irregular.values())
            spliced = np.empty(height, np.int32)
            spliced[regular], spliced[~regular] = codes, extra.codes + len(labels)
            together = pa.concat_arrays([labels, extra.labels]).dictionary_encode()
            codes, labels = np.asarray(together.indices)[spliced], together.dictionary
        columns.append(Column(codes, labels))
    return Grid(columns, separator=separator)


def _parse(data: bytes, name: str, separator: str, width: int) -> tuple[pa.Table, dict[int, list[str]]]:
    """The rows of the usual width as a table, and the others, such as titles and footnotes, by row number."""
    names = [str(index) for index in range(width)]
    irregular: dict[int, str] = {}

    def keep(row: pyarrow.csv.InvalidRow) -> str:
        irregular[row.number - 1] = row.text
        return "skip" if len(irregular) * width <= limits.SHEET_CELLS else "error"

    def attempt(threads: bool) -> pa.Table:
        return pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=threads, block_size=_BLOCK_BYTES),
            pyarrow.csv.ParseOptions(
                delimiter=separator,
                newlines_in_values=b'"' in data,
                ignore_empty_lines=False,
                invalid_row_handler=None if threads else keep,  # rows are numbered only on one thread
            ),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string())), check_utf8=False
            ),
        )

    if len(data) > _BLOCK_BYTES:
        try:
            return attempt(threads=True), {}
        except pa.ArrowInvalid:
            pass
    table = attempt(threads=False)
    for number, text in irregular.items():
        if text.count('"') % 2 and text.count("\n") > 1:
            raise Refusal(finding("quote-unclosed", file=name, row=number + 1))
    return table, {number: next(iter(_split(text, separator)), []) for number, text in irregular.items()}
