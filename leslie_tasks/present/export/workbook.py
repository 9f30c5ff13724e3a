"""One xlsx: the projection laid out as BPS lays it out, then a sheet per stage, then what the columns mean."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter
from duckdb import DuckDBPyConnection as Connection
from duckdb import DuckDBPyRelation as Relation

from leslie_tasks.core.ages import age_label
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.language import Language
from leslie_tasks.core.messages import Message
from leslie_tasks.present.content.report.age_tables import by_age_and_year, published_classes
from leslie_tasks.present.content.report.answer import notices, warnings
from leslie_tasks.present.content.report.subtitles import describe
from leslie_tasks.present.export.data_files import Scope, column_meanings, rows_sql
from leslie_tasks.present.export.sheet_rows import LongSheet, copy_with_rows, labelled_row, sheet_of_table
from leslie_tasks.present.queries.models import Model, Page
from leslie_tasks.present.render import MAKER
from schemas.all_views import VIEWS

SHEET_ROWS = 1_048_576
_ROWS_AT_A_TIME = 10_000
_ROWS_BETWEEN_MODELS = 2
_HEAD = {"bold": True, "font_color": "white", "bg_color": "#005C91"}
_STYLES: dict[str, dict[str, Any]] = {
    "head": _HEAD,
    "year": _HEAD | {"align": "right"},
    "title": {"bold": True, "font_size": 13},
    "bold": {"bold": True},
    "note": {"italic": True, "font_color": "#566070"},
    "warning": {"font_color": "#B34E00", "bold": True},
    "text": {"num_format": "@"},
    "persons": {"num_format": "#,##0"},
    "total": {"num_format": "#,##0", "bold": True, "top": 1},
    "percent": {"num_format": "0.00%"},
    "short": {"num_format": "0.00"},
    "rate": {"num_format": "0.000000"},
    "time": {"num_format": "yyyy-mm-dd hh:mm"},
    "date": {"num_format": "yyyy-mm-dd"},
    "plain": {},
}
_BY_TYPE = {"VARCHAR": "text", "TIMESTAMP": "time", "DATE": "date"}
# The first of these whose words are in a column's name gives its format; other fractions are rates.
_BY_NAME = {
    "percent": ("growth", "share_65"),
    "rate": ("cohort_ratio", "damping_ratio"),
    "short": ("median_age", "_ratio", "tfr", "life_expectancy", "generation", "cbr", "cdr", "imr"),
    "persons": (
        "persons",
        "total",
        "male",
        "women",
        "age_",
        "limit_constant",
        "births",
        "deaths",
        "migrants",
        "person_",
    ),
}
_WIDTHS = {"region": 28, "message": 100, "name": 50, "sha256": 66, "how": 30, "code": 24, "method": 18, "loaded_at": 17}


class _SheetRow(NamedTuple):
    label: str
    label_style: str
    values: Sequence[float] = ()
    style: str = "plain"


def write_workbook(
    con: Connection, scope: Scope, views: Sequence[str], models: Iterable[Model] | None, path: Path, say: Language
) -> None:
    stages = {view: con.sql(rows_sql(con, view, scope, age_suffix="")) for view in views}
    lengths = {view: len(rows) for view, rows in stages.items()}
    for view, length in lengths.items():
        _must_fit(view, length + 1)
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    headed, formats = BytesIO(), {}
    with xlsxwriter.Workbook(headed, options) as book:
        book.set_properties({"author": MAKER})
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        # XlsxWriter numbers and keeps a format only once a cell of its own uses it, or when asked so.
        numbers = {name: style._get_xf_index() for name, style in styles.items()}
        if models is not None:
            _set_up_by_age(book.add_worksheet(say("sheet-projection")))
        for view, rows in stages.items():
            formats[view] = _head_stage(book.add_worksheet(view), styles, rows, lengths[view])
        _dictionary(book.add_worksheet(say("sheet-columns")), styles, con, views)
    long_sheets = {
        book.get_worksheet_by_name(view).index: sheet_of_table(
            partial(rows.to_arrow_reader, _ROWS_AT_A_TIME), lengths[view], [style.xf_index for style in formats[view]]
        )
        for view, rows in stages.items()
    }
    if models is not None:  # last, since it is slow to make: the others are compressed meanwhile
        long_sheets[0] = LongSheet(_by_age(models, numbers, say))
    copy_with_rows(headed, path, long_sheets)


def _must_fit(sheet: str, rows: int) -> None:
    if rows > SHEET_ROWS:
        raise LeslieError(Message("export-sheet-too-long", sheet=sheet, most=SHEET_ROWS))


def _set_up_by_age(sheet: Any) -> None:
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 16)
    sheet.set_column(1, 1100, 13)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _by_age(models: Iterable[Model], styles: dict[str, int], say: Language) -> Iterator[bytes]:
    """The rows of the first sheet."""
    last, rows = 0, []
    for model in models:
        for line in _rows_of_model(model, say):
            last += 1
            if line:
                rows.append(labelled_row(last, line.label, styles[line.label_style], line.values, styles[line.style]))
        _must_fit(say("sheet-projection"), last)
        last += _ROWS_BETWEEN_MODELS
        if len(rows) >= _ROWS_AT_A_TIME:
            yield "".join(rows).encode()
            rows.clear()
    yield "".join(rows).encode()


def _rows_of_model(model: Model, say: Language) -> Iterator[_SheetRow | None]:
    """Yield the model's title, warnings and tables by age. None stands for an empty row."""
    years = [line["year"] for line in model.shown]
    ages = [age_label(*span) for span in published_classes(model)]
    yield _SheetRow(f"{say('title')}: {model['region']}", "title")
    yield _SheetRow(f"{describe(model, say)}, {say('model')} {model['model_id']}. {say('note-whole')}", "note")
    yield from (_SheetRow(text, "bold") for text in notices(model, say))
    yield from (_SheetRow(text, "warning") for text in warnings(Page([model]), say))
    for sex, persons in by_age_and_year(model, years).items():
        yield None
        yield _SheetRow(say("table-by-age", sex=say(f"sex-{sex}").lower()), "bold")
        yield _SheetRow(say("age"), "head", years, "year")
        yield from (
            _SheetRow(age, "text", values, "persons") for age, values in zip(ages, persons.tolist(), strict=True)
        )
        yield _SheetRow(say("total"), "total", persons.sum(axis=0).tolist(), "total")


def _head_stage(sheet: Any, styles: dict[str, Any], rows: Relation, length: int) -> list[Any]:
    """Write the header of a view's sheet and set up its columns. Return the format of each column."""
    formats = []
    for index, (name, kind) in enumerate(zip(rows.columns, map(str, rows.types), strict=True)):
        style = _BY_TYPE.get(kind, "plain")
        if kind == "DOUBLE" and name != "value":
            style = next((style for style, words in _BY_NAME.items() if any(w in name for w in words)), "rate")
        formats.append(styles[style])
        width = _WIDTHS.get(name, max(len(name) + 4, 13 if kind == "DOUBLE" else 10))
        sheet.set_column(index, index, width, styles[style])
        sheet.write_string(0, index, name, styles["head"])
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, length, len(formats) - 1)
    return formats


def _dictionary(sheet: Any, styles: dict[str, Any], con: Connection, views: Sequence[str]) -> None:
    known = {view.name: view for view in VIEWS}
    sheet.set_column(0, 1, 26)
    sheet.set_column(2, 2, 110)
    sheet.write_row(0, 0, ["sheet", "column", "meaning"], styles["head"])
    row = 1
    for name in views:
        sheet.write_row(row, 0, [name, "", known[name].description], styles["bold"])
        for column, meaning in column_meanings(con, known[name]).items():
            row += 1
            sheet.write_row(row, 0, [name, column, meaning])
        row += 1
    sheet.freeze_panes(1, 0)
