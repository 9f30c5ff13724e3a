"""DataFrames as sources, and a store that leaves no file."""

import io
import re
import tempfile

import numpy as np
import pandas as pd
import pytest

from leslie_tasks import LeslieError, api, read_table, run
from leslie_tasks.store.access import reading
from leslie_tasks.store.sources import original_bytes
from tests.tables import AGES, FIRST, PAIR, SECOND, ask, both_sexes, write

PLAIN = pd.concat([both_sexes(FIRST, 2015), both_sexes(SECOND, 2020)])
MEN = np.round(SECOND * 1.03)
WIDE = pd.DataFrame({"Kelompok Umur": AGES, "Laki-laki": MEN, "Perempuan": SECOND})


@pytest.fixture(autouse=True)
def views_are_read_when_used(monkeypatch):
    monkeypatch.setattr(api, "_READ_AT_ONCE", -1)


def test_a_frame_gives_the_model_of_the_same_file_and_lineage_reaches_its_row(db, tmp_path):
    of_frame, of_file = run(PLAIN, db), run(write(tmp_path / "t.csv", PLAIN), db, dataset="file")
    assert of_frame.projections["persons"].tolist() == of_file.projections["persons"].tolist()
    assert of_frame.sources[["name", "origin"]].to_numpy().tolist() == [["DataFrame", "pandas.DataFrame"]]
    assert len(of_frame.model_inputs) == len(PLAIN)
    for figure in of_frame.model_inputs.itertuples():
        column, row = re.fullmatch("([A-Z])([0-9]+)", figure.cell).groups()
        given = PLAIN.iloc[int(row) - 2]
        assert (column, given["year"], given["sex"], given["value"]) == ("F", figure.year, figure.sex, figure.value)
    with reading(db) as con:
        kept = pd.read_parquet(io.BytesIO(original_bytes(con, 1)))
    assert kept.to_numpy().tolist() == PLAIN.to_numpy().tolist()


@pytest.mark.parametrize("frame", [WIDE, WIDE.astype(object).T.reset_index().T.reset_index(drop=True)])
def test_an_equal_frame_is_stored_once(db, frame):
    for _ in range(2):
        run({"Penduduk Arcadia 2020": frame.copy()}, db, as_region="Arcadia")
    assert ask(db, "SELECT count(*) FROM sources") == [(1,)]


def test_the_names_of_a_mapping_serve_as_file_names_do(db):
    frames = {
        "Kab. Serang 2015": WIDE.assign(**{"Laki-laki": FIRST + 200, "Perempuan": FIRST}),
        "Kab. Serang 2020": WIDE,
    }
    result = run(frames, db, as_measure="population")
    assert result.models[["region", "from_year", "base_year"]].to_numpy().tolist() == [["Kabupaten Serang", 2015, 2020]]
    assert set(result.lineage["name"]) == {"Kab. Serang 2015", "Kab. Serang 2020"}


def test_files_and_frames_can_be_given_together(db, tmp_path):
    result = run([write(tmp_path / "first.csv", PAIR[0]), PAIR[1]], db)
    assert dict(result.lineage[["role", "name"]].to_numpy())["base"] == "DataFrame" and len(result.sources) == 2


def two_rows_of_headings():
    frame = WIDE.set_index("Kelompok Umur")
    frame.columns = pd.MultiIndex.from_product([[2020], frame.columns])
    return frame


SHAPES = {
    "plain": WIDE,
    "a named index": WIDE.set_index("Kelompok Umur"),
    "an index of text": WIDE.set_index("Kelompok Umur").rename_axis(None),
    "a filtered index": WIDE.set_axis(range(100, 132, 2)),
    "categories": WIDE.astype({"Kelompok Umur": "category"}),
    "nullable integers": WIDE.astype({"Laki-laki": "Int64", "Perempuan": "Int32"}),
    "text": WIDE.astype({"Laki-laki": int, "Perempuan": int}).astype(str),
    "an empty column": WIDE.assign(catatan=None),
    "read without a header": pd.DataFrame([["Jumlah penduduk", None, None], list(WIDE), *WIDE.to_numpy().tolist()]),
    "two rows of headings": two_rows_of_headings(),
    "ages across": WIDE.set_index("Kelompok Umur").T.rename_axis("Jenis kelamin"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_frames_of_any_shape_give_the_same_figures(shape):
    before = SHAPES[shape].copy()
    figures = read_table(SHAPES[shape], region="Arcadia", year=2020, measure="population")
    by_sex = {sex: own["value"].tolist() for sex, own in figures.groupby("sex")}
    assert by_sex == {"female": SECOND.tolist(), "male": MEN.tolist()}
    pd.testing.assert_frame_equal(SHAPES[shape], before)


def test_a_number_with_three_decimals_is_not_taken_for_thousands():
    rates = pd.DataFrame([["region", "year", "measure", "value"], ["Arcadia", 2020, "tfr", 2.125]])
    assert read_table(rates)["value"].tolist() == [2.125]


def test_what_read_table_returns_can_be_read_again(tmp_path):
    first = read_table(write(tmp_path / "t.csv", PLAIN))
    dated = read_table(WIDE, region="Kota Serang", date="2020-09-15", measure="population")
    for figures in (first, dated):
        kept = ["region", "measure", "sex", "year", "age_start", "age_end", "value", "reference_date"]
        pd.testing.assert_frame_equal(read_table(figures)[kept], figures[kept])


def test_read_table_tells_the_frames_of_a_mapping_apart():
    figures = read_table({"first": PAIR[0], "second": PAIR[1]})
    assert figures.groupby("source")["value"].sum().to_dict() == {"first": FIRST.sum(), "second": SECOND.sum()}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (PLAIN["value"], "type Series cannot be read"),
        ({"counts": "t.csv"}, "type str cannot be read"),
        (7, "type int cannot be read"),
        (pd.DataFrame(), "DataFrame"),
        (PLAIN.iloc[:0], "DataFrame"),
        ({"office": PLAIN.assign(value="many")}, "office"),
        (WIDE, "year"),
    ],
)
def test_what_cannot_be_read_is_named(db, given, words):
    for attempt in (lambda: run(given, db), lambda: read_table(given)):
        with pytest.raises(LeslieError, match=words):
            attempt()


def test_a_store_in_memory_leaves_no_file_and_remembers_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    result = run(PLAIN, db=":memory:")
    with pytest.raises(LeslieError, match="no store at :memory:"):
        run(db=":memory:")
    with pytest.raises(LeslieError):
        run(PLAIN.assign(value="many"), db=":memory:")
    assert not list(tmp_path.iterdir())
    assert result.totals.query("step == 0 and sex == 'female'")["persons"].item() == SECOND.sum()


def test_on_the_command_line_too_it_leaves_no_file(leslie, tmp_path):
    write(tmp_path / "t.csv", PLAIN)
    done = leslie("run", "t.csv", "--direct", "--db", ":memory:", "--report", "r.html")
    assert "1 new model" in done.stdout and "has been removed" in done.stdout
    assert "cannot be used here" in leslie("load", "t.csv", "--db", ":memory:", status=2).stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["r.html", "t.csv"]
