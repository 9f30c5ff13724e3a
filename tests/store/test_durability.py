"""The store among other programs, and under kills and failed writes. Every party is a real process."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pytest

from leslie_tasks.runs import direct
from leslie_tasks.store.access import writing
from tests.refresh.projects import Project, counts
from tests.store.kills import OLD_WITH_COPY, contents, leftovers

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork, and renaming an open file")
LESLIE = str(Path(sys.executable).with_name("leslie"))
KILLS = int(os.environ.get("LESLIE_TEST_KILLS", "8"))
STATE = "SELECT (SELECT count(*) FROM runs), (SELECT count(*) FROM sources), count(DISTINCT model_id) FROM projections"

CLIENT = """
import json, sys, duckdb
con = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
for line in sys.stdin:
    print(json.dumps(con.execute(line).fetchall()), flush=True)
"""


@contextmanager
def talking_to(code, *arguments):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def ask(line):
            print(line, file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        ask.process = process
        yield ask


@pytest.fixture(scope="module")
def first_store(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("first"))
    project.drop("a.csv", counts())
    project.refresh()
    return project.db


@pytest.fixture
def project(tmp_path, first_store):
    """One run is in the store, and a revision waits in the inbox."""
    project = Project(tmp_path)
    shutil.copy(first_store, project.db)
    project.drop("a.csv", counts(girls=31_000))
    return project


def digest(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


@posix_only
def test_a_reader_neither_blocks_a_refresh_nor_sees_half_of_it(project, monkeypatch):
    seen, eigen = [], direct.eigen

    def watched_eigen(estimated, matrices):  # the new source is in the working copy, its model is not
        with talking_to(CLIENT, project.db, True) as newcomer:
            seen.append(newcomer(STATE))
        return eigen(estimated, matrices)

    monkeypatch.setattr(direct, "eigen", watched_eigen)
    with talking_to(CLIENT, project.db, True) as analyst:
        assert analyst(STATE) == [[1, 1, 1]]
        project.refresh()
        assert seen == [[[1, 1, 1]]] and analyst(STATE) == [[1, 1, 1]]
        assert project.rows(STATE) == [(2, 2, 2)]


@posix_only
def test_queries_during_a_refresh_see_the_old_state_or_the_new(project):
    seen = {project.rows(STATE)[0]}
    with subprocess.Popen([LESLIE, "refresh", "--direct", "--config", project.folder]) as refresh:
        while refresh.poll() is None:
            seen.add(project.rows(STATE)[0])
    assert refresh.returncode == 0 and seen | {project.rows(STATE)[0]} == {(1, 1, 1), (2, 2, 2)}


@posix_only
def test_a_reader_in_the_same_program_does_not_block(project):
    with duckdb.connect(project.db, read_only=True) as notebook:
        project.refresh()
        assert notebook.execute(STATE).fetchall() == [(1, 1, 1)]
    assert project.girls() == 31_000


def test_a_read_write_holder_is_waited_for_and_named(project, leslie):
    with talking_to(CLIENT, project.db, False) as holder:
        holder(STATE)
        before = digest(project.db)
        said = leslie("refresh", "--direct", status=1, env={"LESLIE_WAIT_SECONDS": "0.5"}).stderr
        assert f"PID {holder.process.pid}" in said and "0.5 seconds" in said
        assert digest(project.db) == before and not leftovers(project)
        command = [LESLIE, "refresh", "--direct", "--config", project.folder]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as patient:
            assert "waiting up to 30 seconds" in patient.stderr.readline()
            holder("CREATE TABLE late AS SELECT 7")
            holder.process.stdin.close()
            patient.stderr.read()
    assert patient.returncode == 0 and project.girls() == 31_000 and project.rows("FROM late") == [(7,)]


def test_the_users_tables_and_views_survive_even_from_a_dead_clients_log(project):
    with talking_to(CLIENT, project.db, False) as analyst:
        analyst("CREATE TABLE notes (id INT PRIMARY KEY, note TEXT); INSERT INTO notes VALUES (1, 'checked')")
        analyst("CREATE SCHEMA mine; CREATE VIEW mine.built AS SELECT count(*) FROM models")
        analyst.process.kill()
    assert leftovers(project) == ["leslie.duckdb.wal"]
    project.refresh()
    assert project.rows("FROM notes, mine.built") == [(1, "checked", 2)] and not leftovers(project)


def test_the_file_stays_one_that_duckdb_1_can_open(tmp_path):
    project = Project(tmp_path)
    for girls in (30_000, 31_000):
        project.drop("a.csv", counts(girls=girls))
        project.refresh()
    assert project.girls() == 31_000
    [(tags,)] = project.rows("SELECT tags FROM duckdb_databases() WHERE database_name = 'store'")
    assert tags["storage_version"].startswith("v1.0.0")


def test_a_database_that_a_client_made_becomes_the_store(tmp_path):
    project = Project(tmp_path)
    with duckdb.connect(project.db) as con:
        con.execute("CREATE TABLE notes AS SELECT 1")
    project.drop("a.csv", counts())
    project.refresh()
    assert (project.count("notes"), project.count("models")) == (1, 1)


def test_writers_at_once_all_land_in_turn(project):
    commands = [["refresh", "--direct"], ["refresh", "--direct"], ["run", "--direct", "other.csv"]]
    (project.folder / "other.csv").write_text(counts("Kabupaten Dua"))
    with writing(project.db):  # until all three stand in line
        writers = [
            subprocess.Popen([LESLIE, *command], cwd=project.folder, stderr=subprocess.PIPE, text=True)
            for command in commands
        ]
        assert all("waiting for it to finish" in writer.stderr.readline() for writer in writers)
    for writer in writers:
        said = writer.communicate()[1]
        assert writer.returncode == 0, said
    assert (project.girls(), project.girls("Kabupaten Dua")) == (31_000, 30_400)
    assert (project.count("sources"), project.count("models")) == (3, 3)


def test_a_failed_step_gives_up_the_whole_write(project):
    before = digest(project.db)
    with pytest.raises(ZeroDivisionError), writing(project.db) as con:
        con.execute("CREATE TABLE half AS SELECT 1")
        raise ZeroDivisionError
    assert digest(project.db) == before and not leftovers(project)


@posix_only
def test_kill_9_at_any_moment_leaves_the_old_state_or_the_new():
    command = [sys.executable, "-m", "tests.store.kills", str(KILLS), "--processes", "1"]
    said = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True)
    assert f"{KILLS} kills" in said and f"\n0 left {OLD_WITH_COPY}" not in said


def test_a_refresh_with_nothing_to_write_clears_a_killed_ones_copy(project):
    project.drop("a.csv", counts())
    shutil.copy(project.db, project.folder / "leslie.duckdb.building")
    assert project.refresh().outcome is None and not leftovers(project)


@posix_only
@pytest.mark.parametrize("room", [0.5, 1.0], ids=["in the copy", "in the run"])
def test_a_full_disk_leaves_the_store_as_it_was(project, room):
    project.drop("many.csv", counts([f"Desa Nomor {number}" for number in range(300)]))
    old, limit = contents(project.db), int(project.db.stat().st_size * room)
    code = f"import resource, flows.cli; resource.setrlimit(resource.RLIMIT_FSIZE, ({limit},) * 2); flows.cli.main()"
    command = [sys.executable, "-c", code, "refresh", "--direct", "--config", project.folder]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1 and "could not be written" in done.stderr and "Traceback" not in done.stderr
    assert contents(project.db) == old and not leftovers(project)
    assert project.refresh().outcome.models_built == 301
