"""What the commands print for people, in both languages."""

import ast
import re
from pathlib import Path

import pytest

from leslie_tasks import LeslieError, run
from leslie_tasks.core.catalogue import catalogue
from leslie_tasks.store.access import reading
from tests.core.test_language import blanks
from tests.tables import FIRST, SECOND, both_sexes, write

ROOT = Path(__file__).resolve().parents[3]
ENGLISH = re.compile(
    r"\b(the|of|and|from|with|years?|ages?|persons|female|population|region|value|current|note|warning)\b"
)
SAME_IN_BOTH = {"model", "dataset", "lambda1", "id", "Kemendagri", "classic", "auto", "sha256"}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("screens")
    counts = (both_sexes(persons, year, "Kota Uji") for persons, year in ((FIRST, 2018), (SECOND, 2023)))
    run(write(folder / "t.csv", *counts), folder / "s.duckdb", until=2045, scenario=["low", "baseline"])
    return folder / "s.duckdb"


def stored(db, sql):
    with reading(db) as con:
        return con.execute(sql).fetchone()


def test_show_prints_the_baseline_in_round_years_and_names_the_other(command, store):
    shown = command("show", "--db", store).stdout
    assert re.findall(r"^Model \d+: .*(baseline|low)", shown, re.MULTILINE) == ["baseline"]
    assert re.search(r"Other models\n.*\n.*\n +\d+ +Kota Uji +low", shown)
    assert re.search(r"Age +2023 +2025 +2030 +2035 +2040 +2045\n", shown)
    assert not re.search(r"^2048", shown, re.MULTILINE)
    year, nrr, r0 = stored(
        store,
        "SELECT lowest_year, nrr, r0 FROM demographic_bonus JOIN models m USING (model_id) WHERE m.scenario <> 'low'",
    )
    assert re.search(f"dependency ratio is lowest in [a-z ,]*{year}", shown)
    assert re.search(rf"\(NRR\).* {nrr:.4f}", shown) and re.search(rf"R0 of L.* {r0:.4f}", shown)
    assert command("show", "summary", "--model", 1, "--model", 2, "--db", store).stdout.count("The long run") == 2


def test_show_marks_the_years_that_an_official_series_does_not_reach(command, store, tmp_path):
    official = (both_sexes(SECOND * growth, year, "Kota Uji") for growth, year in ((1, 2023), (1.1, 2030), (1.2, 2035)))
    command("load", write(tmp_path / "bps.csv", *official), "--dataset", "bps")
    command("run", store.with_name("t.csv"), "--direct", "--until", 2045, "--control-to", "bps")
    shown = command("show", "projection").stdout
    assert re.search(r"Age +2023 +2025 +2030 +2035 +2040\* +2045\*\n", shown)
    assert "* Uncontrolled" in shown


def test_explain_reaches_an_earlier_total_and_the_parents_count(command, tmp_path):
    write(tmp_path / "ages.csv", both_sexes(SECOND * 2, 2023, "Kota Cilegon"), both_sexes(FIRST * 55, 2023, "Banten"))
    (tmp_path / "totals.csv").write_text(
        "region,year,measure,sex,age,value\nKota Cilegon,2015,population_total,total,,390000\n"
    )
    command("load", "ages.csv", "totals.csv")
    command("regions", "parent", "Kota Cilegon", "Banten")
    command("run", "--direct", "--steps", 1)
    told = command("explain", "b5", "--region", "Kota Cilegon").stdout
    assert re.search(r"Kota Cilegon +population_total +total +2015 +all +390,000 +\d +F2", told)
    assert re.search(r"Banten +population +female +2023 +20-24", told)
    b, survival, factor = map(
        float, re.search(r"b_5 = ([\d.]+).*factor = ([\d.]+) x (\d\.\d+)", told, re.DOTALL).groups()
    )
    assert survival * factor == pytest.approx(b, abs=2e-5)


def test_compare_answers_for_the_year_asked_for(command, store):
    assert "persons 2045" in command("compare", "--db", store).stdout


@pytest.mark.parametrize(
    "args", [["show"], ["explain"], ["compare"], ["diff"], ["regions", "Uji"], ["sources"]], ids=str
)
def test_indonesian_leaves_no_english(command, store, args):
    english, indonesian = (command(*args, "--db", store, env={"LESLIE_LANG": lang}).output for lang in ("en", "id"))
    assert ENGLISH.search(english)
    assert not ENGLISH.findall(re.sub(r"\[[\w, -]+\]|--[\w-]+", "", indonesian))
    assert not re.search(r"\b0\.\d", indonesian)


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["show", "--base-year", "soon"], "isi dengan tahun"),
        (["diff", "9"], "Tidak ada proses 9"),
        (["sql", "DROP VIEW models"], "hanya dapat membaca"),
        (["export", "--out", "a.pdf"], "sebutkan berkas berakhiran"),
        (["report", "--map", "absent.geojson"], "berkas itu tidak ada"),
    ],
)
def test_errors_can_be_worded_in_indonesian(command, store, args, words):
    with pytest.raises(LeslieError) as refused:
        command(*args, "--db", store)
    assert words in refused.value.worded("id")


def test_reading_files_in_indonesian(command, store):
    total = f"{sum(SECOND):,.0f}".replace(",", ".")
    assert re.search(
        rf"penduduk +perempuan +2023 .* {total}\n", command("inspect", store.with_name("t.csv"), "--lang", "id").stdout
    )
    assert "Proses 1: 1 sumber baru" in command("load", store.with_name("t.csv"), "--lang", "ID").stdout


@pytest.mark.parametrize("args", [["compare", "--format", "csv"], ["diff", "--format", "json"]], ids=str)
def test_data_for_programs_is_the_same_in_any_language(command, store, args):
    assert command(*args, "--db", store, "--lang", "id").stdout == command(*args, "--db", store).stdout


def test_inspect_never_adds_an_area_to_its_parts(command, tmp_path):
    areas = {("13.76", "Kota Payakumbuh"): 4, ("13.76.01", "Barat"): 3, ("13.76.02", "Utara"): 1}
    areas |= {("13.76.01.1001", "Satu"): 2, ("13.76.01.1002", "Dua"): 1, ("13.76.02.1001", "Tiga"): 1}
    ages = [*(f"{age}-{age + 4}" for age in range(0, 75, 5)), "75+"]
    lines = [
        f"{code},{name},2020,{age},{share * (1000 - 50 * index)}"
        for (code, name), share in areas.items()
        for index, age in enumerate(ages)
    ]
    (tmp_path / "t.csv").write_text("\n".join(["kode,wilayah,tahun,umur,perempuan", *lines]))
    sums = re.findall(r"^(.+?) +population +female .* ([\d,]+)$", command("inspect", "t.csv").stdout, re.MULTILINE)
    assert sums == [("Kota Payakumbuh", "40,000"), ("2 districts", "40,000"), ("3 villages", "40,000")]


def test_totals_alone_give_the_growth_curves(command, tmp_path):
    (tmp_path / "t.csv").write_text(
        "region,year,measure,sex,age,value\n"
        "Kota Uji,2013,population_total,total,,100000\nKota Uji,2023,population_total,total,,120000\n"
    )
    assert "growth_curves" in command("load", "t.csv").stdout
    assert "Growth curves of Kota Uji" in command("show").stdout
    assert re.search(r"2033 +140,000 +144,000 +144,000\n", command("run", "--direct", "--until", 2033).stdout)


def test_every_text_that_is_asked_for_is_worded():
    paths = [*(ROOT / "leslie_tasks/present").rglob("*.py"), *(ROOT / "flows/cli").glob("*.py")]
    nodes = (node for path in paths for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    words = {*catalogue("messages")["words"], *catalogue("findings")["words"], *SAME_IN_BOTH}
    for call in (node for node in nodes if isinstance(node, ast.Call)):
        texts = [argument.value for argument in call.args if isinstance(argument, ast.Constant)]
        if ast.unparse(call.func) in ("say.word", "say.words"):
            assert {text for text in texts if "." not in text} <= words, ast.unparse(call)
        elif (
            ast.unparse(call.func) in ("say", "screen.say", "w.say", "Message")
            and texts
            and all(keyword.arg for keyword in call.keywords)
        ):
            assert blanks(catalogue("messages")[texts[0]]["en"]) <= {it.arg for it in call.keywords}, ast.unparse(call)
