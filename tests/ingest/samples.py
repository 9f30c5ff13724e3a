"""A made-up population, and the means to write and read it."""

import csv
import io

import openpyxl
import pytest

from leslie_tasks.core.findings import Refusal, word
from leslie_tasks.core.hints import Hints
from leslie_tasks.ingest.cleaning.cleaner import clean
from leslie_tasks.ingest.layout.reader import load

AGES = [f"{age}-{age + 4}" for age in range(0, 75, 5)] + ["75+"]
WOMEN = [40213, 41877, 40652, 39121, 38764, 37519, 36082, 34317, 31193, 28456, 24311, 20078, 15634, 11309, 7241, 6987]
MEN = [42105, 43962, 42871, 41254, 40133, 38902, 36975, 34864, 31421, 28217, 23893, 19412, 14876, 10243, 6118, 5079]
ROWS = [[age, men, women] for age, men, women in zip(AGES, MEN, WOMEN, strict=True)]
HEADER = ["Kelompok Umur", "Laki-laki", "Perempuan"]
TOTAL = ["Jumlah", sum(MEN), sum(WOMEN)]
TITLE = "Jumlah Penduduk Menurut Kelompok Umur dan Jenis Kelamin di Kabupaten Contoh, 2020"
TABLE = [[TITLE], HEADER, *ROWS, TOTAL]
PLAIN = ["region", "year", "measure", "sex", "age", "value"]


def as_csv(rows, separator=",", encoding="utf-8", ending="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=ending).writerows(rows)
    return text.getvalue().encode(encoding)


def as_xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def read(table, name="data.csv", folders=(), **hints):
    """`table` is bytes, rows for a CSV, or rows by sheet for a workbook."""
    data = table if isinstance(table, bytes) else as_xlsx(table) if isinstance(table, dict) else as_csv(table)
    cleaned = clean(load(data, name, Hints(**hints), folders=folders))
    assert all(item.message != word(item.key, item.details, "id") for item in cleaned.findings)
    return cleaned


def series(cleaned):
    """Values from the youngest class up, by (place's name, measure, sex, year)."""
    figures = cleaned.figures.assign(name=cleaned.places["name"].to_numpy()[cleaned.figures["place"]])
    grouped = figures.sort_values("age_start").groupby(["name", "measure", "sex", "year"], observed=True)
    return {key: rows["value"].tolist() for key, rows in grouped}


def both(name="Kabupaten Contoh", year=2020, plus=0):
    return {
        (name, "population", "male", year): [value + plus for value in MEN],
        (name, "population", "female", year): [value + plus for value in WOMEN],
    }


def plus(amount):
    return [[age, men + amount, women + amount] for age, men, women in ROWS]


def classes(cleaned):
    bounds = cleaned.figures[["age_start", "age_end"]].drop_duplicates().astype(object)
    return [tuple(pair) for pair in bounds.where(bounds.notna(), None).to_numpy()]


def codes(cleaned, *severities):
    return [item.code for item in cleaned.findings if item.severity in (severities or ("warning", "error"))]


def keys(cleaned):
    return [item.key for item in cleaned.findings]


def refusal_of(table, name="data.csv", **hints):
    with pytest.raises(Refusal) as refusal:
        read(table, name, **hints)
    reason = refusal.value.finding
    assert word(reason.key, reason.details, "id") != reason.message
    return reason
