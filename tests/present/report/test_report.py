"""What the report says, read from its HTML."""

import re
import shlex
import shutil

import numpy as np
import pytest

from leslie_tasks import run
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.shipped import data_folder
from leslie_tasks.present import subject
from leslie_tasks.present.report import html
from leslie_tasks.present.report.html import write_report
from tests.present.made_up import AGES, write_counts, write_rates
from tests.present.reading import chart, numbers, report, table, text
from tests.present.stores import model_id, rows, studies, towns


def test_the_answer_and_warnings_follow_the_language(tmp_path):
    banyumas = {"datasets": ["banyumas"], "methods": ["classic"]}
    english, indonesian = (report(studies(), tmp_path, lang, **banyumas) for lang in ("en", "id"))
    # The study prints 912,059 women and lambda1 = 0.991, which is 0.18% a year.
    assert "against 912,000 in 2019" in text(english, "answer") and "912,059" in text(english, "figures")
    assert "shrink by 0.18% a year (λ₁ = 0.9910" in text(english, "answer")
    assert "not the whole population" in text(english, "notice")
    assert "(1.045, 1.012, 1.037, 1.284)" in text(english, "warnings")
    assert "912.000 pada 2019" in text(indonesian, "answer") and "912.059" in text(indonesian, "figures")
    assert "berkurang 0,18% per tahun (λ₁ = 0,9910" in text(indonesian, "answer")
    assert "(1,045; 1,012; 1,037; 1,284)" in text(indonesian, "warnings")


def test_a_page_has_the_findings_of_its_own_sources_only(tmp_path):
    page = report(studies(), tmp_path, datasets=["papua-barat"], methods=["classic"])
    assert text(page, "warnings").count("times 1.2897") == 1
    assert "papua-barat.csv" in text(page, "notes") and "banyumas" not in text(page, "notes")
    assert chart(page, "totals")["Published, failed a check"]["x"] == [2020]


def test_tables_equal_the_views(tmp_path):
    db, page = towns(), report(towns(), tmp_path, regions=["Arum"])
    model = model_id(db, "Arum")
    shown = {
        "totals": (0.5, "year, total, total_low, total_high FROM indicators {} ORDER BY year"),
        "groups": (0.5, "year, age_7_12, age_13_15, age_16_18, women_15_49 FROM indicators {} ORDER BY year"),
        "structure": (0.05, "year, median_age, dependency_ratio FROM indicators {} ORDER BY year"),
        "eigenvalues": (5e-7, "rank, real_part, imag_part, modulus FROM eigenvalues {} AND modulus > 0 ORDER BY rank"),
    }
    for name, (rounding, sql) in shown.items():
        expected = np.array(rows(db, "SELECT " + sql.format(f"WHERE model_id = {model}")))
        assert np.abs(numbers(table(page, name))[:, : expected.shape[1]] - expected).max() <= rounding, name
    matrix = np.zeros((21, 21))
    for i, j, value in rows(db, "SELECT row_index, col_index, value FROM matrix WHERE model_id = ?", model):
        matrix[i - 1, j - 1] = value
    assert np.abs(numbers(table(page, "matrix")) - matrix).max() <= 5e-5
    for sex in ("male", "female", "total"):
        sql = """SELECT sum(persons) FROM projections WHERE model_id = ? AND sex = ?
                 GROUP BY least(age_start, 75), year ORDER BY least(age_start, 75), year"""
        persons = numbers([row[1:] for row in table(page, f"by-age-{sex}")])
        assert np.abs(persons[:-1] - np.reshape(rows(db, sql, model, sex), (16, 5))).max() < 1
        assert (persons[:-1].sum(axis=0) == persons[-1]).all()


def test_charts_equal_the_views(tmp_path):
    db, page = towns(), report(towns(), tmp_path, regions=["Arum"])
    totals = chart(page, "totals")
    for scenario in ("baseline", "low"):
        sql = "SELECT round(total) FROM indicators WHERE region = 'Arum' AND scenario = ? ORDER BY year"
        assert totals[scenario]["y"] == [total for (total,) in rows(db, sql, scenario)]
    counted = rows(db, "SELECT year, sum(value) FROM observations WHERE region = 'Arum' GROUP BY 1 ORDER BY 1")
    assert list(zip(totals["Published"]["x"], totals["Published"]["y"], strict=True)) == counted
    [(lambda1,)] = rows(db, "SELECT lambda1 FROM models WHERE model_id = ?", model_id(db, "Arum"))
    curve = chart(page, "q")["q(x)"]
    assert np.interp(lambda1, curve["x"], curve["y"]) == pytest.approx(1, abs=1e-3)


def test_the_stable_pyramid_is_where_a_long_projection_ends(tmp_path):
    run(write_counts(tmp_path / "a.csv", ["Arum"]), tmp_path / "s.duckdb", scenario="constant", steps=150)
    page = report(tmp_path / "s.duckdb", tmp_path)
    for sex in ("Male", "Female"):
        stable, base, horizon = (chart(page, f"pyramid-{name}")[sex]["y"] for name in ("stable", "base", "horizon"))
        assert stable == pytest.approx(horizon, abs=2e-3) and stable != pytest.approx(base, abs=0.1)


@pytest.mark.parametrize(
    ("counts", "settings", "expected"),
    [
        ({"sexes": ["total"]}, {}, "The data has no sex"),
        ({}, {"class_width": 1, "steps": 3}, "corners of the 101 × 101 matrix"),
        ({}, {"yearly": True}, "Years between steps are interpolated"),
        ({}, {"steps": 0}, "people in 2020. If"),
        ({"years": [2010, 2015, 2020]}, {"base_year": "all", "method": "cohort-change"}, "growth by base year"),
    ],
)
def test_every_kind_of_model_has_a_page(tmp_path, counts, settings, expected):
    run(write_counts(tmp_path / "a.csv", ["Arum"], **counts), tmp_path / "s.duckdb", **settings)
    [body] = report(tmp_path / "s.duckdb", tmp_path, base_years=["all"]).xpath("//main")
    assert expected in body.text_content()
    assert not re.search(r"\b(nan|None|inf)\b", body.text_content())


@pytest.mark.parametrize(("a", "expected"), [([0, 0, 0], "dies out"), ([0, 0, 1.2], "not strictly dominant")])
def test_a_matrix_without_a_long_run_is_said_to_have_none(tmp_path, a, expected):
    rates = write_rates(tmp_path / "a.csv", "Arum", a, [0.9, 0.9, 0], [100, 200, 300])
    run(rates, tmp_path / "s.duckdb", method="classic")
    assert expected in report(tmp_path / "s.duckdb", tmp_path).text_content()


def test_the_printed_commands_repeat_the_model(tmp_path, leslie):
    page = report(studies(), tmp_path, datasets=["papua-barat"], methods=["classic"])
    shutil.copy(data_folder() / "studies" / "papua-barat.csv", tmp_path)
    for line in page.xpath("//pre")[0].text.splitlines():
        leslie(*shlex.split(line)[1:])
    sql = "SELECT region, year, total FROM indicators WHERE dataset = 'papua-barat' AND method = 'classic' ORDER BY 2"
    assert rows(tmp_path / "leslie.duckdb", sql) == rows(studies(), sql)
    [(sha256,)] = rows(tmp_path / "leslie.duckdb", "SELECT sha256 FROM sources")
    assert table(page, "sources")[0][2] == sha256


def test_the_printed_commands_repeat_a_scenario_of_ones_own(tmp_path, leslie):
    scenario = {"name": "my plan", "tfr": {2030: 1.7}, "migration": 0}
    counts = write_counts(tmp_path / "my counts.csv", ["Arum"], years=(2010, 2015, 2020))
    run(counts, tmp_path / "s.duckdb", scenario=[scenario], until=2032)
    for line in report(tmp_path / "s.duckdb", tmp_path).xpath("//pre")[0].text.splitlines():
        leslie(*shlex.split(line)[1:])
    sql = "SELECT scenario, year, total FROM indicators ORDER BY year"
    assert rows(tmp_path / "leslie.duckdb", sql) == rows(tmp_path / "s.duckdb", sql)


def test_a_file_is_named_with_the_folder_that_gave_its_date(tmp_path):
    (tmp_path / "AGREGAT_202401").mkdir()
    lines = ["Umur,Laki-laki,Perempuan", *(f"{age},{900 - 40 * i},{910 - 38 * i}" for i, age in enumerate(AGES))]
    (tmp_path / "AGREGAT_202401" / "umur.csv").write_text("\n".join(lines))
    run(tmp_path / "AGREGAT_202401", tmp_path / "s.duckdb", as_region="Arum", steps=1)
    commands = report(tmp_path / "s.duckdb", tmp_path).xpath("//pre")[0].text
    assert commands.startswith("leslie load AGREGAT_202401/umur.csv --as-region Arum")


def test_beyond_the_limits_the_most_populous_are_kept_and_the_report_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(html, "MOST_PAGES", 2)
    monkeypatch.setattr(html, "MOST_ROWS", 4)
    notices = []
    page = report(towns(), tmp_path, monitor=Monitor(notices.append))
    largest = rows(towns(), "SELECT model_id FROM comparison WHERE scenario = 'baseline' ORDER BY -base_total LIMIT 2")
    assert set(page.xpath("//article/@id")) == {"overview", *(f"model-{model}" for (model,) in largest)}
    assert len(page.xpath("//*[@id='regions']//tr[td]")) == 4
    assert "2 most populous" in text(page, "notice") and "4 most populous of 5" in str(notices[-1])


def test_a_failed_report_leaves_the_old_one(tmp_path, monkeypatch):
    (tmp_path / "r.html").write_text("old")
    monkeypatch.setattr(subject, "outline", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        write_report(towns(), tmp_path / "r.html")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_store_is_not_written_over(tmp_path):
    db = shutil.copy(towns(), tmp_path / "store.html")
    with pytest.raises(LeslieError, match="is the store"):
        write_report(db, db)
    assert db.read_bytes() == towns().read_bytes()


def test_the_command(tmp_path, leslie):
    leslie("report", "--db", towns(), "--region", "Bayu", "--lang", "id", "--out", "new/bayu.html")
    assert "<title>Proyeksi penduduk: Bayu</title>" in (tmp_path / "new/bayu.html").read_text(encoding="utf-8")
    assert "must end in .html" in leslie("report", "--db", towns(), "--out", "a.pdf", status=2).stderr
