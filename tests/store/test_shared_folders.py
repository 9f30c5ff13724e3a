"""The store and the reports among other users, links and odd names."""

import errno
import os
import shutil
import stat
import tempfile
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pytest

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.replacing import write_new
from leslie_tasks.present.safe_files import staged
from leslie_tasks.store import format as store_format
from leslie_tasks.store.access import reading, writing

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs owners and modes")
ANI, BUDI, OFFICE = 61001, 61002, 61000  # two users and their group
NOTES = "CREATE TABLE notes AS SELECT 7"


@pytest.fixture
def store(empty_store):
    """Ani's, which her group may write, in a folder that all may."""
    if os.geteuid() != 0:
        pytest.skip("only root can act as other users")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)
        yield owned(Path(shutil.copy(empty_store, folder)), 0o660)


def owned(path, mode):
    path.touch()
    os.chown(path, ANI, OFFICE)
    path.chmod(mode)
    return path


def access_of(path):
    found = path.stat()
    return found.st_uid, found.st_gid, stat.S_IMODE(found.st_mode)


@contextmanager
def as_budi():
    groups, gids = os.getgroups(), os.getresgid()
    os.setgroups([OFFICE])
    os.setresgid(BUDI, BUDI, 0)
    os.setresuid(BUDI, BUDI, 0)
    try:
        yield
    finally:
        os.setresuid(0, 0, 0)
        os.setresgid(*gids)
        os.setgroups(groups)


def note(db):
    with writing(db) as con:
        con.execute(NOTES)


def notes(db):
    with reading(db) as con:
        return con.execute("FROM notes").fetchall()


def write_report(db, out):
    with reading(db) as con, staged(con, db, out.parent) as scratch:
        (scratch / out.name).write_text("new")


def test_the_store_keeps_its_owner_group_and_mode(store):
    note(store)
    assert access_of(store) == (ANI, OFFICE, 0o660) and list(store.parent.iterdir()) == [store]


def test_a_colleague_writes_past_a_leftover_lock_and_keeps_the_group(store):
    for suffix in (".lock", ".building"):
        owned(store.with_name(store.name + suffix), 0o644)
    with as_budi():
        note(store)
    assert notes(store) == [(7,)] and access_of(store) == (BUDI, OFFICE, 0o660)


def test_anothers_read_only_store_and_report_are_left_alone(store):
    report, before = owned(store.with_name("r.html"), 0o644), owned(store, 0o644).read_bytes()
    with as_budi():
        with pytest.raises(LeslieError, match="read-only for you"):
            note(store)
        with pytest.raises(LeslieError, match=r"r\.html is read-only for you"):
            write_report(store, report)
    assert (store.read_bytes(), report.read_text()) == (before, "")
    assert set(store.parent.iterdir()) == {store, report}


def test_a_read_only_store_of_an_older_format_can_be_read(store, monkeypatch):
    before = owned(store, 0o644).read_bytes()
    monkeypatch.setitem(store_format.MIGRATIONS, store_format.FORMAT_VERSION, lambda con: con.execute(NOTES))
    monkeypatch.setattr(store_format, "FORMAT_VERSION", store_format.FORMAT_VERSION + 1)
    with as_budi():
        assert notes(store) == [(7,)]
    assert store.read_bytes() == before


def test_a_report_keeps_its_access_and_its_link(store):
    (store.parent / "web").mkdir()
    target, link = owned(store.parent / "web" / "index.html", 0o640), store.with_name("r.html")
    link.symlink_to("web/index.html")
    write_report(store, link)
    assert link.is_symlink() and target.read_text() == "new" and access_of(target) == (ANI, OFFICE, 0o640)


def test_reports_are_not_drafted_in_a_private_folder(empty_store, tmp_path):
    """Windows gives a folder of mode 700, and whatever is made in it, an access list of its owner alone."""
    (tmp_path / "usual").mkdir()
    with reading(empty_store) as con, staged(con, empty_store, tmp_path) as scratch:
        assert scratch.stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_full_disk_leaves_no_cut_file(tmp_path):
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, limits[1]))
    try:
        with pytest.raises(OSError, match="too large"):
            write_new(tmp_path / "source.xlsx", bytes(2**21))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("use", [note, notes])
@pytest.mark.parametrize(
    ("name", "cause"), [("loop", "in a circle"), ("loop/x.duckdb", "in a circle"), ("file/x.duckdb", "is a file")]
)
def test_a_path_that_can_be_no_store_gets_its_cause(tmp_path, use, name, cause):
    (tmp_path / "loop").symlink_to("loop")
    (tmp_path / "file").touch()
    with pytest.raises(LeslieError, match=cause):
        use(tmp_path / name)


def test_a_question_mark_works_in_the_stores_name_and_is_named_in_its_folders(empty_store, tmp_path):
    db = Path(shutil.copy(empty_store, tmp_path / "apa?.duckdb"))
    with duckdb.connect(db) as client:  # as one that died: its change is in the log only
        client.execute(f"PRAGMA disable_checkpoint_on_shutdown; {NOTES}")
    with writing(db):
        pass
    assert list(tmp_path.iterdir()) == [db]
    (tmp_path / "mana?").mkdir()
    moved = db.rename(tmp_path / "mana?" / "x.duckdb")
    assert notes(moved) == [(7,)]
    with pytest.raises(LeslieError, match=r"the \? in the name of the folder mana\?"):
        note(moved)


def test_a_share_without_locks_is_named(db, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, os.strerror(errno.ENOLCK))

    monkeypatch.setattr("fcntl.flock", no_locks)
    with pytest.raises(LeslieError, match="without file locks"):
        note(db)
