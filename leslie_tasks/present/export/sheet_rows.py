"""Long sheets, whose rows are written in bulk.

XlsxWriter takes one cell per call, and a few hundred regions have millions. So it writes such a sheet with only its
heading, and the rows are made here, as SpreadsheetML, while the workbook is copied.
"""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from itertools import chain, groupby
from math import prod
from operator import itemgetter
from pathlib import Path
from typing import IO, TypeVar
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

T = TypeVar("T")

_PIECES_AHEAD = 16  # of up to 10 MB each
_LONGEST_TEXT = 32_767  # characters in a cell
_UNIX_EPOCH_DAY = 25_569  # Excel counts days from the end of 1899
_MICROSECONDS_A_DAY = 86_400e6
_QUICK_DEFLATE = 1  # at the default level, compressing would take most of the time
_PLAIN_ZIP_CELLS = 5_000_000  # more may pass 2 GB, and then need Zip64, which older programs cannot read
_END_OF_ROWS = "</sheetData>"
# ECMA-376 writes a character that XML lacks as _xHHHH_, so an underscore that would start such a code is coded too.
_CODED = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


@dataclass
class LongSheet:
    pieces: Iterable[bytes | pa.Buffer]  # its rows, after those that it has
    shape: tuple[int, int] | None = None  # rows and columns, if they are known beforehand


def sheet_of_table(batches: Callable[[], Iterable[pa.RecordBatch]], rows: int, styles: Sequence[int]) -> LongSheet:
    """For rows under one heading. `styles` are each column's, by its number in the workbook."""

    def pieces() -> Iterator[pa.Buffer]:
        first_row = 2
        for batch in batches():
            yield _rows(batch, first_row, styles)
            first_row += len(batch)

    return LongSheet(pieces(), (rows + 1, len(styles)))


def labelled_row(number: int, label: str, label_style: int, values: Sequence[float] = (), style: int = 0) -> str:
    """A text in the first column, and finite numbers beside it. Rows count from 1."""
    cells = [
        f'<c r="{xl_col_to_name(column)}{number}" s="{style}"><v>{value:.16g}</v></c>'
        for column, value in enumerate(values, 1)
    ]
    return f'<row r="{number}"><c r="A{number}" s="{label_style}"{_text(label)}</c>{"".join(cells)}</row>'


def copy_with_rows(headed: IO[bytes], path: Path, sheets: Mapping[int, LongSheet]) -> None:
    """`sheets` are given by their place in the workbook `headed`, from 0, and are made in the order given."""
    by_part = {f"xl/worksheets/sheet{index + 1}.xml": sheet for index, sheet in sheets.items()}
    with ZipFile(headed) as source, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=_QUICK_DEFLATE) as target:
        for name in source.namelist():
            if name not in by_part:
                target.writestr(name, source.read(name))
        pieces = ((name, piece) for name, sheet in by_part.items() for piece in _whole(source.read(name), sheet))
        with closing(_made_ahead(pieces)) as made:
            for name, own in groupby(made, itemgetter(0)):
                with target.open(name, "w", force_zip64=prod(by_part[name].shape or ()) > _PLAIN_ZIP_CELLS) as part:
                    part.writelines(piece for _, piece in own)


def _whole(headed: bytes, sheet: LongSheet) -> Iterator[bytes | pa.Buffer]:
    text = headed.decode().replace("<sheetData/>", f"<sheetData>{_END_OF_ROWS}")
    head, tail = re.sub("<dimension [^>]*>", _dimension(sheet.shape), text).split(_END_OF_ROWS)
    return chain([head.encode()], sheet.pieces, [(_END_OF_ROWS + tail).encode()])


def _dimension(shape: tuple[int, int] | None) -> str:
    return f'<dimension ref="A1:{xl_rowcol_to_cell(shape[0] - 1, shape[1] - 1)}"/>' if shape else ""


def _made_ahead(items: Iterator[T]) -> Generator[T, None, None]:
    """The same items, made on another thread while the earlier ones are compressed."""
    maker = ThreadPoolExecutor(1)
    try:
        coming = deque(maker.submit(next, items, None) for _ in range(_PIECES_AHEAD))
        while (item := coming.popleft().result()) is not None:
            coming.append(maker.submit(next, items, None))
            yield item
    finally:
        maker.shutdown(cancel_futures=True)


def _rows(batch: pa.RecordBatch, first_row: int, styles: Sequence[int]) -> pa.Buffer:
    """Cells get their addresses, which the format does not need but several readers do."""
    numbers = pa.array(np.arange(first_row, first_row + len(batch))).cast(pa.string())
    pieces = ['<row r="', numbers, '">']
    for index, (column, style) in enumerate(zip(batch.columns, styles, strict=True)):
        cell = [f'<c r="{xl_col_to_name(index)}', numbers, _after_address(column, style)]
        pieces += [_joined(*cell).fill_null("")] if column.null_count else cell
    rows = _joined(*pieces, "</row>")
    return pc.binary_join(pa.ListArray.from_arrays([0, len(rows)], rows), "")[0].as_buffer()


def _after_address(column: pa.Array, style: int) -> pa.Array:
    """Most columns repeat a few values, and each is written out once."""
    coded = column.dictionary_encode()
    return _joined(f'" s="{style}"', _contents(coded.dictionary), "</c>").take(coded.indices)


def _joined(*pieces: pa.Array | str) -> pa.Array:
    """Row by row; null wherever a piece is."""
    return pc.binary_join_element_wise(*pieces, "")


def _contents(column: pa.Array) -> pa.Array:
    """Each cell from its type on. Text is always a string, and never a formula."""
    if pa.types.is_string(column.type):
        return pa.array(map(_text, column.to_pylist()), pa.string())
    if pa.types.is_boolean(column.type):
        return pc.if_else(column, ' t="b"><v>1</v>', ' t="b"><v>0</v>')
    if pa.types.is_temporal(column.type):
        microseconds = column.cast(pa.timestamp("us")).cast(pa.int64())
        column = pc.add(pc.divide(microseconds, _MICROSECONDS_A_DAY), _UNIX_EPOCH_DAY)
    return pc.if_else(pc.is_finite(column), _joined("><v>", column.cast(pa.string()), "</v>"), ' t="e"><v>#NUM!</v>')


def _text(value: str) -> str:
    text = escape(_CODED.sub(lambda match: f"_x{ord(match[0]):04X}_", value[:_LONGEST_TEXT]))
    keeps_spaces = ' xml:space="preserve"' if text != text.strip() else ""
    return f' t="inlineStr"><is><t{keeps_spaces}>{text}</t></is>'
