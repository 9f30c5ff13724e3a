"""A pandas DataFrame as a source. It becomes the bytes of a file, so it is read, checked and kept like any file.

A plain frame becomes Parquet. One that is laid out like a sheet, with text and numbers in one column or with several
rows of headings, becomes a workbook. In both the headings come first, so `frame.iloc[0]` of a plain frame is row 2.
"""

from __future__ import annotations

import datetime
import io
import math
from numbers import Real
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.messages import Message

ORIGIN = "pandas.DataFrame"  # stands in the view `sources` where a file has its path
_SHEET = "DataFrame"
_SHEET_ROWS, _SHEET_COLUMNS, _CELL_CHARACTERS = 1_048_576, 16_384, 32_767  # Excel's limits
_FIXED_DATE = datetime.datetime(2000, 1, 1)  # a workbook records when it was made, but equal frames need equal bytes


def frame_bytes(frame: pd.DataFrame, name: str) -> bytes:
    """The frame as a file. An index that has a name, or holds anything but whole numbers, becomes the first columns."""
    index_is_data = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
    has_headings = index_is_data or not frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    if index_is_data and len(frame):
        names = [level or "" for level in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    table = _as_arrow(frame) if has_headings and frame.columns.nlevels == 1 else None
    if table is None:
        return _workbook(frame, name, has_headings)
    file = io.BytesIO()
    pyarrow.parquet.write_table(table, file)
    return file.getvalue()


def _as_arrow(frame: pd.DataFrame) -> pa.Table | None:
    """None unless each column has a heading of its own and holds one plain kind of value."""
    headings = [str(heading) for heading in frame.columns]
    if len(set(headings)) < len(headings):
        return None
    try:
        columns = [pa.array(_without_categories(column), from_pandas=True) for _, column in frame.items()]
    except (pa.ArrowException, TypeError, ValueError, OverflowError):
        return None
    if any(pa.types.is_nested(column.type) or isinstance(column.type, pa.BaseExtensionType) for column in columns):
        return None
    return pa.table(
        [column.cast(pa.string()) if pa.types.is_null(column.type) else column for column in columns], headings
    )


def _without_categories(column: pd.Series) -> pd.Series:
    return column.astype(object) if isinstance(column.dtype, pd.CategoricalDtype) else column


def _workbook(frame: pd.DataFrame, name: str, has_headings: bool) -> bytes:
    import xlsxwriter

    levels = range(frame.columns.nlevels if has_headings else 0)
    if len(levels) + len(frame) > _SHEET_ROWS or frame.shape[1] > _SHEET_COLUMNS:
        raise LeslieError(Message("frame-too-large", name=name))
    rows = [*(frame.columns.get_level_values(level) for level in levels), *frame.itertuples(index=False, name=None)]
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        workbook.set_properties({"created": _FIXED_DATE})
        sheet = workbook.add_worksheet(_SHEET)
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                if _is_number(value):
                    sheet.write_number(row, column, float(value))
                elif text := _text(value):
                    sheet.write_string(row, column, text[:_CELL_CHARACTERS])
    return file.getvalue()


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _text(value: Any) -> str:
    if isinstance(value, datetime.date) and value is not pd.NaT:
        return f"{value:%Y-%m-%d}"
    return "" if pd.api.types.is_scalar(value) and pd.isna(value) else str(value)
