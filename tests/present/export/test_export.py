import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
import xlsxwriter
from matplotlib.image import imread

from leslie_tasks import run
from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.selection import Selection
from leslie_tasks.present.export import workbook
from leslie_tasks.present.export.data_files import STAGES
from leslie_tasks.present.export.exporter import write_export
from leslie_tasks.present.export.sheet_rows import copy_with_rows, sheet_of_table
from leslie_tasks.present.render.latex.document import escaped
from tests.present.made_up import AGES, FORMULA, write_counts
from tests.present.stores import model_id, plan, rows, studies, town_boundaries, towns

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")


def of(db, region):
    return Selection(model_ids=[model_id(db, region)])


def test_csv_and_parquet_equal_the_views(tmp_path):
    write_export(towns(), tmp_path, Selection(scenarios=["low"]), ["csv", "parquet"])
    for view, columns in {
        "projections": "model_id, sex, year, age_start, persons, persons_high",
        "rates": "model_id, sex, age_start, a, b",
        "matrix": "model_id, row_index, col_index, value",
        "models": "model_id, lambda1, r0",
    }.items():
        expected = rows(towns(), f"SELECT {columns} FROM {view} WHERE scenario = 'low' ORDER BY ALL")
        text = pd.read_csv(tmp_path / f"{view}.csv", engine="pyarrow")
        for frame in (text, pd.read_parquet(tmp_path / f"{view}.parquet")):
            assert list(frame[columns.split(", ")].itertuples(index=False)) == expected
    assert FORMULA in set(pd.read_parquet(tmp_path / "models.parquet")["region"])
    for name in ("rates", "observations", "by_age"):
        text = pd.read_csv(tmp_path / f"{name}.csv")
        assert "'=1+1" in set(text["region"]) and "5-9 years" in set(text["age"])


def test_age_rows_add_up_to_their_totals(tmp_path):
    write_export(studies(), tmp_path)
    laid_out = pd.read_csv(tmp_path / "by_age.csv")
    totals = rows(studies(), "SELECT model_id, sex, year, persons FROM totals WHERE is_latest")
    assert len(totals) > 100
    for model, sex, year, persons in totals:
        *classes, total = laid_out[(laid_out["model_id"] == model) & (laid_out["sex"] == sex)][str(year)]
        assert sum(classes) == total == round(persons)


def test_the_workbook(tmp_path):
    model = model_id(towns(), FORMULA)
    write_export(towns(), tmp_path / "a.xlsx", of(towns(), FORMULA), lang="id")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    lines = list(book["Proyeksi menurut umur"].values)
    starts = [i for i, line in enumerate(lines) if line[0] == "Umur"]
    assert [lines[i] for i in starts] == [("Umur", 2020, 2025, 2030, 2035, 2040)] * 3
    assert [line[0] for line in lines[starts[0] + 1 : starts[0] + 18]] == [*AGES, "Jumlah"]
    male, female, both = (np.array([line[1:] for line in lines[i + 1 : i + 18]]) for i in starts)
    assert (male + female == both).all() and (both[:-1].sum(axis=0) == both[-1]).all()
    totals = rows(towns(), "SELECT round(total) FROM indicators WHERE model_id = ? ORDER BY year", model)
    assert both[-1].tolist() == np.ravel(totals).tolist()
    rates = pd.read_excel(tmp_path / "a.xlsx", "rates", engine="openpyxl")
    assert set(rates["region"]) == {FORMULA} and rates["age"][1] == "5-9"
    expected = rows(towns(), "SELECT b FROM rates WHERE model_id = ? ORDER BY sex, age_start", model)
    assert rates["b"].tolist() == pytest.approx(np.ravel(expected), rel=1e-14)


def test_the_workbook_holds_every_cell_of_every_view(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_ROWS_AT_A_TIME", 100)
    write_export(plan(), tmp_path, formats=["xlsx", "parquet"])
    for view in STAGES:
        stored = pd.read_parquet(tmp_path / f"{view}.parquet")
        sheet = pd.read_excel(tmp_path / "leslie.xlsx", view, engine="calamine", dtype=object)
        assert len(sheet) == len(stored) > 0, view
        for name, column in stored.items():
            known = column.notna() & (column != "")
            assert sheet[name].notna().equals(known), (view, name)
            if name in ("reference_date", "loaded_at"):
                gaps = pd.to_datetime(sheet[name][known]) - pd.to_datetime(column[known])
                assert gaps.abs().max() < pd.Timedelta(seconds=1)
            else:
                assert sheet[name][known].tolist() == column[known].tolist(), (view, name)
    assert pd.read_excel(tmp_path / "leslie.xlsx", "indicators", engine="calamine")["life_expectancy_is_assumed"].all()


def test_any_text_comes_back_from_a_long_sheet(tmp_path):
    texts = [" a <b> & c ", "bell\x07", "_x0041_", "=1+1", "two\nlines", "京"]
    with xlsxwriter.Workbook(tmp_path / "headed.xlsx") as book:
        book.add_worksheet().write(0, 0, "text")
    sheet = sheet_of_table(pa.table({"text": texts}).to_batches, len(texts), [0])
    copy_with_rows(tmp_path / "headed.xlsx", tmp_path / "a.xlsx", {0: sheet})
    assert pd.read_excel(tmp_path / "a.xlsx", engine="calamine")["text"].tolist() == texts


@pytest.mark.parametrize("name", ["results", "Kab. Bogor", "2025.06", "made.before"])
def test_a_name_without_a_suffix_or_an_existing_folder_is_a_folder(tmp_path, name):
    (tmp_path / "made.before").mkdir()
    assert write_export(towns(), tmp_path / name, views=["models"]) == [tmp_path / name / "models.csv"]


def test_the_map_as_pictures(tmp_path):
    [picture] = write_export(towns(), tmp_path / "map.png", boundaries=town_boundaries())
    pixels = imread(picture)
    assert (np.abs(pixels[..., 0] - pixels[..., 2]) > 0.1).mean() > 0.1
    [drawing] = write_export(towns(), tmp_path / "map.svg", boundaries=town_boundaries())
    assert not [node for node in ElementTree.parse(drawing).iter() if node.tag.endswith(("script", "img"))]


def test_a_sheet_that_would_be_cut_short_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 1000)
    with pytest.raises(LeslieError, match=r"projections needs more than .* parquet"):
        write_export(towns(), tmp_path / "out", formats=["csv", "xlsx"])
    assert not list(tmp_path.iterdir())


def compiled(path):
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", path.name]
    done = subprocess.run(command, cwd=path.parent, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Overfull" not in done.stdout
    return path.read_text()


@needs_latex
def test_the_studies_compile_with_their_matrices(tmp_path):
    write_export(studies(), tmp_path / "a.tex", Selection(methods=["classic"]), lang="id")
    assert "0 & 0 & 0 & 0{,}095 & 0{,}180 & 0{,}242 & 0{,}245 & 0{,}164 & 0{,}081 & 0" in compiled(tmp_path / "a.tex")


@needs_latex
def test_awkward_names_and_single_years_compile(tmp_path):
    write_export(towns(), tmp_path / "a.tex")
    assert r"\textbackslash{}input\{no\}" in compiled(tmp_path / "a.tex")
    run(write_counts(tmp_path / "a.csv", ["Arum"]), tmp_path / "s.duckdb", class_width=1, steps=40)
    write_export(tmp_path / "s.duckdb", tmp_path / "b.tex")
    assert r"\ddots" in compiled(tmp_path / "b.tex")


def test_latex_escapes():
    assert escaped("[é] 5% --x\n\n京") == r"{[}\'{e}{]} 5\% -{}-x {[}U+4EAC{]}"


def test_figures_stay_in_their_folder_whatever_the_name(tmp_path):
    written = write_export(towns(), tmp_path / "out", of(towns(), "../%"), ["png", "svg"])
    [folder] = {path.parent for path in written}
    assert folder.parent == tmp_path / "out" and folder.name.startswith("re-x-1-50-input-no-model-")
    names = {
        "totals",
        "curves",
        "dependency",
        "pyramid-base",
        "pyramid-horizon",
        "pyramid-stable",
        "q",
        "eigenvalues",
        "shares",
        "elasticities",
    }
    assert {path.name for path in folder.iterdir()} == {f"{name}.{form}" for name in names for form in ("png", "svg")}
    for name in names:
        pixels = imread(folder / f"{name}.png")
        assert (np.abs(pixels[..., 0] - pixels[..., 2]) > 0.4).mean() > 0.001, name
        assert ElementTree.parse(folder / f"{name}.svg").getroot().tag.endswith("svg")


def test_an_input_is_not_written_over_even_if_moved(tmp_path):
    counts = write_counts(tmp_path / "counts.csv", ["Arum"])
    run(counts, tmp_path / "s.duckdb")
    (tmp_path / "out").mkdir()
    moved = shutil.copy(counts, tmp_path / "out" / "rates.csv")
    for out in (counts, moved.parent):
        with pytest.raises(LeslieError, match="is an input"):
            write_export(tmp_path / "s.duckdb", out)
    assert list(moved.parent.iterdir()) == [moved] and counts.read_bytes() == moved.read_bytes()


@pytest.mark.parametrize(
    ("out", "options", "message"),
    [
        ("a.png", {}, "Figures go in a folder"),
        ("a.doc", {}, "ends in .docx"),
        ("a.xlsx", {"boundaries": "a.geojson"}, "cannot hold a map"),
        ("a.csv", {"formats": ["xlsx"]}, "is one csv file"),
        ("a.csv", {"views": ["rates", "matrix"]}, "can hold one view"),
        ("a", {"views": ["rates; DROP"]}, "choose from comparison"),
        ("a", {"formats": ["doc"]}, "choose from csv"),
    ],
)
def test_wrong_usage(tmp_path, out, options, message):
    with pytest.raises(UsageError, match=message):
        write_export(towns(), tmp_path / out, **options)


def test_the_command(tmp_path, leslie):
    leslie("export", "--db", towns(), "--out", "it's.csv", "--view", "totals", "--region", "Bayu")
    assert set(pd.read_csv(tmp_path / "it's.csv")["region"]) == {"Bayu"}
    assert "Cannot write" in leslie("export", "--db", towns(), "--out", "it's.csv/a.csv", status=1).stderr
