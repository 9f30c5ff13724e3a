import json
import os
import shutil
import subprocess
import sys
import threading

import pytest

from leslie_tasks import run
from leslie_tasks.refresh import ledger
from leslie_tasks.refresh.config import load_config
from leslie_tasks.refresh.inbox import fetch_arrivals
from leslie_tasks.refresh.retraction import retract
from leslie_tasks.refresh.steps import Refresh
from tests.refresh.projects import Project, counts, keys, undated

FIRST = 30_400  # the girls of counts()


def test_revising_one_of_27_regencies_rebuilds_one(project):
    names = [f"Kabupaten Uji {letter}{other}" for letter in "ABC" for other in "abcdefghi"]
    for number, name in enumerate(names):
        project.drop(f"{number}.csv", counts(name, size=1 + number / 10))
    assert project.refresh().outcome.models_built == 27
    before = dict(project.rows("SELECT region, model_id FROM models"))
    project.drop("0.csv", counts(names[0], girls=31_000))
    outcome = project.refresh().outcome
    assert (outcome.sources_added, outcome.models_built, len(outcome.model_ids)) == (1, 1, 1)
    after = dict(project.rows("SELECT region, model_id FROM models WHERE is_current"))
    assert [name for name in names if before[name] != after[name]] == names[:1]
    assert project.girls(names[0]) == 31_000
    history = f"""SELECT value, is_current FROM observation_history
                  WHERE region = '{names[0]}' AND year = 2025 AND sex = 'female' AND age_start = 0 ORDER BY run_id"""
    assert project.rows(history) == [(FIRST, False), (31_000, True)]


def test_with_nothing_new_the_store_is_not_written_nor_pandas_imported(project):
    project.drop("a.csv", counts())
    project.drop("copy.csv", counts())
    project.drop("bad.csv", "no table here")
    project.refresh(3)
    project.drop("a.csv", counts())  # a new time, the same content
    stamp = project.db.stat().st_mtime_ns
    code = "import sys, atexit, flows.cli; atexit.register(lambda: print(*sys.modules)); flows.cli.main()"
    done = subprocess.run([sys.executable, "-c", code, "refresh", "--direct"], capture_output=True, text=True)
    assert done.returncode == 3 and "Nothing new" in done.stdout and "bad.csv" in done.stderr
    assert "duckdb" in done.stdout.split() and not {"pandas", "prefect"} & set(done.stdout.split())
    assert project.db.stat().st_mtime_ns == stamp


def test_a_change_is_seen_by_content_and_may_go_back(project):
    for girls in (31_000, 32_000, 31_000):
        os.utime(project.drop("a.csv", counts(girls=girls)), (1e9, 1e9))
        project.refresh()
        assert project.girls() == girls


def test_an_old_file_never_overrules_its_revision(project, tmp_path_factory):
    old = project.drop("z.csv", counts())
    project.refresh()
    new = project.drop("a.csv", counts(girls=31_000))
    shutil.copy2(old, project.inbox / "copy.csv")
    project.refresh()
    old.rename(project.inbox / "renamed.csv")
    new.rename(project.inbox / "renamed too.csv")
    for options in ({}, {"force": True}):
        project.refresh(**options)
        assert (project.girls(), project.count("sources"), project.count("models")) == (31_000, 2, 2)
    moved = Project(shutil.copytree(project.folder, tmp_path_factory.mktemp("moved") / "project"))
    assert moved.refresh().outcome is None


def test_files_that_were_loaded_by_hand_are_known(project):
    run(project.drop("a.csv", counts()), project.db)
    run(project.drop("b.csv", counts(girls=31_000)), project.db)
    assert project.refresh().outcome.sources_added == 0 and project.girls() == 31_000


def test_a_retracted_file_stays_retracted_until_it_changes(project):
    project.drop("a.csv", counts())
    project.refresh()
    wrong = project.drop("b.csv", counts(girls=31_000))
    project.refresh()
    retract(project.db, [2])
    assert project.girls() == FIRST and project.refresh().outcome is None
    wrong.rename(project.inbox / "c.csv")
    assert "still-retracted" in keys(project.refresh(force=True)) and project.girls() == FIRST
    project.drop("c.csv", counts(girls=30_900))
    project.refresh()
    assert project.girls() == 30_900


def test_a_new_name_may_supply_the_year_or_correct_it(project):
    file = project.drop("penduduk.csv", undated())
    project.refresh(1)
    file = file.rename(project.inbox / "penduduk 2020.csv")
    project.refresh()
    assert project.rows("SELECT base_year FROM models") == [(2020,)]
    file.rename(project.inbox / "penduduk 2021.csv")
    warning = next(item for item in project.refresh().findings if item.key == "read-differently")
    assert warning.message.endswith("leslie sources retract 1")
    retract(project.db, [1])
    assert project.rows("SELECT DISTINCT year FROM observations") == [(2021,)]


def test_changed_hints_are_followed_there_and_back(project):
    project.drop("penduduk.csv", undated())
    for unit, girls in (("persons", 30_000), ("thousands", 30_000_000), ("persons", 30_000)):
        project.configure(f'[[inbox]]\nas_year = 2025\nas_unit = "{unit}"')
        project.refresh()
        assert project.girls() == girls


def test_a_bad_file_is_reported_every_time_and_stops_nothing(project):
    files = [project.drop("sub/bad.csv", "no table here"), project.drop("a.csv", counts())]
    before = [(file.read_bytes(), file.stat().st_mtime_ns) for file in files]
    for _ in range(2):
        errors = [item.message for item in project.refresh(3).findings if item.severity == "error"]
        assert len(errors) == 1 and "sub/bad.csv" in errors[0] and project.girls() == FIRST
    assert [(file.read_bytes(), file.stat().st_mtime_ns) for file in files] == before
    project.drop("worse.xlsx", "PK\x03\x04 cut short")
    assert len(keys(project.refresh(3), "error")) == 2
    assert project.rows("SELECT status FROM runs") == [("partial",)] * 2
    files[0].unlink()
    project.drop("worse.xlsx", "").unlink()
    assert project.refresh().outcome is None


def test_a_partly_refused_file_is_reported_but_does_not_fight_its_revision(project):
    broken = counts("Kabupaten Dua").replace(",5-9,", ",5-9,-").partition("\n")[2]
    project.drop("a.csv", counts() + broken)
    first = keys(project.refresh(3), "error")
    assert keys(project.refresh(3), "error") == first
    project.drop("b.csv", counts(girls=31_000))
    assert keys(project.refresh(3), "error") == first and project.girls() == 31_000


def test_two_files_that_disagree_stay_refused_until_one_goes(project):
    project.drop("a.csv", counts(["Kabupaten Satu", "Kabupaten Dua"]))
    other = project.drop("b.csv", counts(girls=31_000))
    for _ in range(2):
        assert keys(project.refresh(3), "error") == ["sources-disagree"]
    project.drop("c.csv", counts("Kabupaten Dua", girls=32_000))
    assert keys(project.refresh(3), "error") == ["sources-disagree"]
    assert (project.girls(), project.girls("Kabupaten Dua")) == (None, 32_000)
    project.drop("b.csv.part", "")  # one side is out of sight, not gone
    project.refresh(3)
    assert project.girls() is None
    other.unlink()
    project.refresh()
    assert (project.girls(), project.girls("Kabupaten Dua")) == (FIRST, 32_000)


def test_hidden_lock_and_partial_files_are_left_alone(project):
    for name in (".a.csv", "~$a.xlsx", ".~lock.a.csv#", "a.csv.crdownload", ".trash/a.csv", "b.csv", "b.csv.part"):
        project.drop(name, counts())
    assert sorted(keys(project.refresh())) == ["file-arriving", "files-skipped"] and not project.db.exists()


def test_a_growing_file_waits_and_a_just_finished_one_is_taken(project):
    project.configure("settle_seconds = 1")
    head, tail = counts().split('"Kabupaten Satu",2025', 1)
    file, stop = project.inbox / "a.csv", threading.Event()
    file.write_text(head)

    def grow():
        while not stop.wait(0.05):
            with file.open("a") as opened:
                opened.write("\n")

    writer = threading.Thread(target=grow)
    writer.start()
    try:
        assert keys(project.refresh()) == ["file-arriving"] and not project.db.exists()
    finally:
        stop.set()
        writer.join()
    file.write_text(f'{head}"Kabupaten Satu",2025{tail}')
    project.refresh()
    assert project.girls() == FIRST


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells whether a file has a writer")
def test_a_stalled_copy_waits(project):
    with project.drop("a.csv", counts()).open("a"):
        assert keys(project.refresh()) == ["file-arriving"]
    assert project.refresh().outcome.models_built == 1


def test_a_file_that_changes_after_it_was_hashed_waits(project):
    project.drop("a.csv", counts())
    refresh = Refresh(load_config(project.folder))
    arrivals = fetch_arrivals(refresh.config)
    project.drop("a.csv", counts(girls=31_000))
    with refresh.updating(arrivals) as update:
        update.directly(arrivals)
    assert keys(refresh.report(arrivals)) == ["file-arriving"] and project.count("sources") == 0
    project.refresh()
    assert project.girls() == 31_000


def test_settings_rebuild_only_their_dataset(project):
    inboxes = '[[inbox]]\n[[inbox]]\nfolder = "inbox/register"\ndataset = "register"\n'
    project.configure(inboxes)
    project.drop("a.csv", counts())
    project.drop("register/a.csv", counts(size=2))
    assert project.refresh().outcome.models_built == 2
    project.configure(
        inboxes + '[datasets.register]\nscenario = ["baseline", "few"]\n[scenarios.few]\ntfr = {2035 = 1.2}'
    )
    assert project.refresh().outcome.models_built == 1
    assert project.rows("SELECT dataset, scenario FROM models WHERE run_id = 2") == [("register", "few")]
    assert project.refresh().outcome is None


def test_a_new_code_version_rebuilds(project, monkeypatch):
    project.drop("a.csv", counts())
    project.refresh()
    from leslie_tasks.core.version import code_version

    for module in [module for module in sys.modules.values() if vars(module).get("code_version") is code_version]:
        monkeypatch.setattr(module, "code_version", lambda: "99+next")
    outcome = project.refresh().outcome
    assert (outcome.sources_added, outcome.models_built) == (0, 1)


def test_a_dry_run_stores_nothing(project, leslie):
    project.drop("a.csv", counts())
    assert "inbox/a.csv" in leslie("refresh", "--dry-run").stdout
    assert sorted(path.name for path in project.folder.iterdir()) == ["inbox", "leslie.toml"]


def test_a_missing_inbox_is_an_error_and_loses_nothing(project):
    project.drop("a.csv", counts())
    project.refresh()
    shutil.rmtree(project.inbox)
    assert keys(project.refresh(1)) == ["inbox-missing"] and project.girls() == FIRST


def test_a_run_and_its_ledger_land_together(project, monkeypatch):
    project.drop("a.csv", counts())
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(ledger, "write", lambda *_: 1 / 0)
        project.refresh()
    assert project.rows("SELECT status FROM runs") == [("failed",)] and project.count("sources") == 0
    assert project.refresh().outcome.models_built == 1


def test_the_report_follows_the_store(project):
    project.configure('[report]\npath = "out/laporan.html"\nlang = "id"')
    project.drop("a.csv", counts())
    report = project.refresh().report
    assert "Kabupaten Satu" in report.read_text() and project.refresh().report is None
    project.drop("a.csv", counts(["Kabupaten Satu", "Kabupaten Dua"]))
    project.refresh()
    assert "Kabupaten Dua" in report.read_text()


def test_a_failed_webapi_source_leaves_the_last_good_data_current(project, service):
    project.configure(
        f'[webapi]\nbase_url = "{service.url}"\nbackoff_seconds = 0\nrequests_per_second = 1000\n'
        '[[webapi.source]]\narea = "Banten"\nyears = [2025]'
    )
    service.answer = good = lambda asked: service.population(asked["tahun"])
    project.refresh()
    assert project.girls("Banten") == pytest.approx(1_190_400)
    assert project.refresh().outcome is None  # the response's time stamp differs, its table does not
    service.answer = lambda _: (503, b"", {})
    project.drop("a.csv", counts())
    assert keys(project.refresh(3), "error") == ["webapi-unreachable"]
    assert project.girls("Banten") == pytest.approx(1_190_400) and project.girls() == FIRST
    service.answer = good
    assert project.refresh().outcome is None
    service.answer = lambda asked: json.dumps(good(asked)).replace("1.190,4", "1.190,5").encode()
    project.refresh()
    assert project.girls("Banten") == pytest.approx(1_190_500)
