"""A folder is read as a whole, and the files of one command are read in each other's light."""

import shutil

import pytest

from leslie_tasks.core.hints import Hints
from leslie_tasks.core.request import Job, NamedFiles, Request
from leslie_tasks.present.export.exporter import write_export
from leslie_tasks.present.report.html import write_report
from leslie_tasks.runs.direct import execute
from leslie_tasks.runs.preview import preview
from tests.ingest.samples import AGES, HEADER, MEN, ROWS, TABLE, WOMEN, as_csv
from tests.refresh.projects import Project, counts
from tests.tables import ask

VOTERS = [["Jumlah Pemilih Menurut Kelompok Umur di Kabupaten Contoh, 2020"], HEADER, *ROWS[3:]]
WOMEN_SQL = "SELECT sum(value) FROM observations WHERE measure = 'population' AND sex = 'female'"


@pytest.fixture
def load(db, empty_store):
    shutil.copy(empty_store, db)

    def call(*paths, jobs=(), dataset="default", **hints):
        outcome = execute(Request(db, [NamedFiles(paths, dataset, Hints(**hints))], jobs))
        assert all(item.message for item in outcome.findings)
        return outcome

    return call


@pytest.fixture
def write(tmp_path):
    def call(name, rows):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(rows.encode() if isinstance(rows, str) else as_csv(rows))
        return path

    return call


def keys(outcome, *severities):
    return [item.key for item in outcome.findings if item.severity in (severities or ("note", "warning", "error"))]


def single_ages(moved=0):
    """The same persons as in TABLE, but for girls `moved` from age 4 to age 5."""
    rows = [
        [5 * at + year, *(n // 5 + (n % 5 if year == 0 else 0) for n in (men, women))]
        for at, (_, men, women) in enumerate(ROWS[:-1])
        for year in range(5)
    ]
    rows[4][2] -= moved
    rows[5][2] += moved
    return [*TABLE[:2], *rows, ROWS[-1]]


def test_files_about_other_things_share_one_note(load, write, db):
    folder = write("pack/penduduk.csv", TABLE).parent
    others = [write("pack/a.csv", VOTERS), write("pack/sub/b.csv", VOTERS), write("pack/readme.txt", "Dari dinas.")]
    outcome = load(folder)
    (note,) = [item for item in outcome.findings if item.code == "files-skipped"]
    assert (outcome.exit_status, note.details["count"], ask(db, WOMEN_SQL)) == (0, 3, [(sum(WOMEN),)])
    assert [file.path.name for file in preview([folder], Hints()).files] == ["penduduk.csv"]
    assert [item.code for item in preview(others[:1], Hints()).findings] == ["not-population"]
    assert keys(preview([others[1].parent], Hints()), "error")  # with nothing else in it, the reason is shown
    write("pack/broken.csv", "Not found")
    assert keys(preview([folder], Hints()), "error") == ["no-table"]


def test_an_inbox_skips_them_too_and_only_once(tmp_path):
    project = Project(tmp_path)
    project.drop("counts.csv", counts())
    project.refresh()
    project.drop("voters.csv", as_csv(VOTERS).decode())
    assert "file-other-subject" in keys(project.refresh())
    assert project.refresh().outcome is None and project.count("sources") == 1


@pytest.mark.parametrize("names", [("a", "b"), ("b", "a")])
def test_the_same_persons_in_other_classes_corroborate_and_the_finer_are_kept(load, write, db, names):
    with_both = [TABLE[0], [*HEADER, "Jumlah"], *([*row, row[1] + row[2]] for row in ROWS)]
    folder = write(f"pack/{names[0]}.csv", with_both).parent
    write(f"pack/{names[1]}.csv", single_ages())
    for added in (1, 0):
        outcome = load(folder)
        assert (outcome.exit_status, outcome.sources_added) == (0, added) and "sources-agree" in keys(outcome)
        assert ask(db, "SELECT count(*), sum(value) FROM observations WHERE sex = 'female'") == [(76, sum(WOMEN))]


def test_equal_totals_do_not_hide_a_disagreement_and_datasets_settle_it(load, write, db):
    files = write("a.csv", TABLE), write("b.csv", single_ages(moved=1))
    assert keys(load(*files), "error") == ["sources-disagree"]
    assert [load(file, dataset=file.stem).exit_status for file in files] == [0, 0]


def test_a_folder_gives_the_date_and_the_later_semester_is_the_years(load, write, db):
    title = ["Jumlah Penduduk Menurut Kelompok Umur di Kabupaten Contoh"]
    first = write("dkb/AGREGAT_202401/umur.csv", [title, HEADER, *([age, m - 9, w - 9] for age, m, w in ROWS)])
    write("dkb/AGREGAT_202402/umur.csv", [title, HEADER, *ROWS])
    outcome = load(first.parents[1])
    assert outcome.exit_status == 0 and "later-count-kept" in keys(outcome)
    assert load(first.parent, dataset="june").exit_status == 0
    sql = "SELECT reference_date::VARCHAR, sum(value) FROM observations WHERE sex = 'female' GROUP BY 1 ORDER BY 1"
    assert ask(db, sql) == [("2024-06-30", sum(WOMEN) - 9 * len(AGES)), ("2024-12-31", sum(WOMEN))]


def test_totals_in_a_folder_must_be_those_of_its_count_by_age(load, write, db):
    def totals(name, share):
        header = ["Wilayah", "Tahun", "Jumlah Penduduk"]
        return write(name, [header, ["Kabupaten Contoh", 2020, round(share * (sum(MEN) + sum(WOMEN)))]])

    folder = write("pack/umur.csv", TABLE).parent
    files = [totals("pack/a.csv", 0.3), totals("pack/b.csv", 0.99), totals("pack/c.csv", 1)]
    outcome = load(folder)
    assert outcome.exit_status == 0 and {"file-other-subject", "totals-left-out"} <= set(keys(outcome))
    assert ask(db, "SELECT value FROM observations WHERE measure = 'population_total'") == [(sum(MEN) + sum(WOMEN),)]
    named = load(folder / "umur.csv", *files[1:], jobs=[Job()])
    assert keys(named, "error") == ["totals-disagree"] and len(named.model_ids) == 1


def test_files_given_together_settle_a_unit_as_if_loaded_in_turn(load, write, db):
    def women(year, unit):
        rows = [["Arcadia", year, age, round(n / unit)] for age, n in zip(AGES, WOMEN, strict=True)]
        return write(f"{year}.csv", [["Wilayah", "Tahun", "Umur", "Perempuan"], *rows])

    files, expected = (women(2015, 1), women(2020, 1000)), sum(round(n, -3) for n in WOMEN)
    load(files[0], dataset="apart")
    load(files[1], dataset="apart")
    load(*reversed(files), dataset="together")
    assert ask(db, f"{WOMEN_SQL} AND year = 2020 GROUP BY dataset") == [(expected,)] * 2
    assert [file.frame["value"].sum() for file in preview(files, Hints()).files] == [sum(WOMEN), expected]


def test_findings_about_other_regions_stay_off_the_screen(load, write, db):
    both = counts(["Kabupaten Satu", "Kabupaten Dua"]).replace(
        '"Kabupaten Dua",2020,population,male,5-9,', '"Kabupaten Dua",2020,population,male,5-9,-'
    )
    outcome = load(write("both.csv", both), write("other.csv", TABLE), jobs=[Job(regions=("Kabupaten Satu",))])
    screen = " ".join(item.labelled for item in outcome.findings)
    assert "Dua" not in screen and "Contoh" not in screen
    assert (outcome.exit_status, keys(outcome, "error")) == (3, ["other-regions-refused"])
    assert ask(db, "SELECT count(*) FROM findings WHERE severity = 'error' AND message LIKE '%Dua%'") == [(1,)]


def test_a_file_name_is_no_region_without_a_warning(load, write, db):
    file = write("Streamlit 2020.csv", [HEADER, *ROWS])
    assert "region-guessed" in keys(load(file), "warning")
    assert keys(load(file, region="Kabupaten Contoh"), "warning") == []
    assert "region-guessed-known" in keys(load(write("surabaya 2020.csv", [HEADER, *ROWS])), "note")


def test_our_own_exports_are_never_read_as_counts(load, write, db):
    def said(*names):
        return [(item.code, item.severity) for item in preview([folder / name for name in names], Hints()).findings]

    folder = write("work/penduduk.csv", TABLE).parent
    load(folder, jobs=[Job()])
    write_export(db, folder)
    write_export(db, folder, formats=["parquet"], views=["projections", "observations"])
    write_export(db, folder / "hasil.xlsx", views=["models"], lang="id")
    write_report(db, folder / "laporan.html")
    outcome = load(folder)
    (note,) = [item for item in outcome.findings if item.code == "own-export"]
    assert (outcome.exit_status, outcome.sources_added) == (0, 0)
    assert note.details["count"] == len(list(folder.iterdir())) - 1
    assert ask(db, "SELECT max(year) FROM observations") == [(2020,)]
    assert said("penduduk.csv", "by_age.csv") == [("own-export", "note")]
    assert said("by_age.csv") == [("own-export", "error")]
    assert load(folder / "by_age.csv", dataset="projected", measure="population").sources_added == 1


def test_the_register_pack_of_payakumbuh(load, shared, db):
    outcome = load(shared("bps/dukcapil-payakumbuh"), jobs=[Job()])
    levels = ask(db, "SELECT level, count(*) FROM models JOIN regions USING (region_id) GROUP BY 1 ORDER BY 2")
    assert levels == [("regency", 1), ("district", 5), ("village", 47)]
    assert ask(db, f"{WOMEN_SQL} AND region = 'Kota Payakumbuh'") == [(73_439,)]
    assert outcome.exit_status == 0
