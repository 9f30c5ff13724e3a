"""`leslie show` and the report give the same tables. Both are read back from what the user gets."""

import re

import pytest

from tests.present.reading import report
from tests.present.stores import model_id, plan, studies

IN_ASCII = {"λ": "lambda", "₁": "1", "₀": "0", "−": "-", "–": "-"}


def plain(cell):
    return "" if cell == "–" else cell.translate(str.maketrans(IN_ASCII))


def tables_of_report(page):
    """By title, the header and the rows."""
    tables = {}
    for node in page.xpath(".//details[@data-table]"):
        rows = [[plain(cell.text_content().strip()) for cell in row.xpath("td|th")] for row in node.xpath(".//tr")]
        tables[plain(node.findtext("summary"))] = rows
    return tables


def tables_on_screen(text):
    """By title, the header and the rows. A table's rows are as long as its rule, and its columns are found by gaps."""
    tables, lines = {}, text.splitlines()
    for at in (at for at, line in enumerate(lines) if line.startswith("──")):
        end = next(end for end in range(at, len(lines)) if len(lines[end]) != len(lines[at]))
        rows = [lines[at - 1], *lines[at + 1 : end]]
        filled = "".join(" " if set(column) == {" "} else "x" for column in zip(*rows, strict=True))
        spans = [match.span() for match in re.finditer(r"x+( x+)*", filled)]
        tables[lines[at - 2]] = [[row[start:stop].strip() for start, stop in spans] for row in rows]
    return tables


def cells(table):
    header, *rows = table
    return {(row[0], heading): cell for row in rows for heading, cell in zip(header, row, strict=True)}


@pytest.mark.parametrize("lang", ["en", "id"])
@pytest.mark.parametrize(
    ("store", "region", "method", "table_count"),
    [(plan, "Arum", "blended", 10), (studies, "%Banyumas", "blended", 10), (studies, "%Banyumas", "classic", 8)],
)
def test_every_cell_of_show_is_the_reports(command, tmp_path, store, region, method, table_count, lang):
    model = model_id(store(), region, f"method = '{method}'")
    shown = command("show", "--model", model, "--db", store(), "--lang", lang).stdout
    page = report(store(), tmp_path, lang, model_ids=[model])
    on_screen, in_report = tables_on_screen(shown), tables_of_report(page)
    assert len(on_screen) == table_count
    for title, table in on_screen.items():
        assert len(table) == len(in_report[title]), title
        assert cells(table).items() <= cells(in_report[title]).items(), title
    matrix = [[cell.text_content().strip() for cell in row] for row in page.xpath("//*[@data-table='matrix']//tr")]
    printed = [line.split() for line in shown.splitlines()]
    assert matrix and all([str(number), *row] in printed for number, row in enumerate(matrix, 1))


def test_the_growth_curves_after_a_run_are_the_reports(command, tmp_path):
    (tmp_path / "t.csv").write_text(
        "region,year,measure,sex,age,value\n"
        "Kota Uji,2013,population_total,total,,100000\nKota Uji,2023,population_total,total,,120000\n"
    )
    [(title, table)] = tables_on_screen(command("run", "t.csv", "--direct").stdout).items()
    assert table == tables_of_report(report(tmp_path / "leslie.duckdb", tmp_path))[title]
