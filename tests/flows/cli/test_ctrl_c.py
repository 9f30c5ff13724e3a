"""Ctrl-C exits 130 and says what became of the work, wherever it arrives."""

import os
import shutil
import signal
import threading
from contextlib import contextmanager, suppress

import pytest

from flows.cli.ctrl_c import ctrl_c_reported
from flows.cli.screen import Screen
from leslie_tasks.core.request import Request
from leslie_tasks.runs.session import open_run
from leslie_tasks.store import access
from tests.tables import ask

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends signals")


@pytest.fixture
def interrupted(capsys, empty_store, db):
    shutil.copy(empty_store, db)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)

    @contextmanager
    def command(said):
        screen = Screen()
        with pytest.raises(SystemExit) as ended, ctrl_c_reported(screen):
            yield screen.monitor
        assert ended.value.code == 130 and said in capsys.readouterr().err

    yield command
    signal.signal(signal.SIGINT, before)


def test_during_a_query(interrupted, db):
    with interrupted("Nothing was stored") as monitor, open_run(Request(db), monitor) as run:
        threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
        run.con.execute("SELECT sum(hash(i)) FROM range(20_000_000_000) t(i)")
    assert ask(db, "SELECT status, message LIKE '%Ctrl-C%' FROM runs JOIN findings USING (run_id)") == [
        ("failed", True)
    ]


def test_swallowed_by_a_library(interrupted, db):
    with interrupted("Nothing was stored") as monitor, open_run(Request(db), monitor), suppress(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)
    assert ask(db, "SELECT status FROM runs") == [("failed",)]


def test_just_as_the_run_lands(interrupted, db, monkeypatch):
    put_in_place = access.put_in_place

    def then_ctrl_c(draft, target):
        put_in_place(draft, target)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(access, "put_in_place", then_ctrl_c)
    with interrupted(f"already stored in {db}") as monitor, open_run(Request(db), monitor):
        pass
    assert ask(db, "SELECT status FROM runs") == [("succeeded",)]
