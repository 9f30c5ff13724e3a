"""Progress and cancellation belong to one run, not to the process."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from leslie_tasks import Monitor
from leslie_tasks.api import run_request
from leslie_tasks.runs.direct import execute
from tests.tables import PAIR, ask


def test_one_of_two_runs_in_a_process_is_cancelled_and_the_other_goes_on(tmp_path, capsys):
    both_are_modelling, progress = Barrier(2, timeout=120), {"kept": [], "cancelled": []}

    def attempt(name):
        def progress_bar(items, total, what):
            progress[name].append((what.worded("id"), total))
            if len(progress[name]) == 2:
                both_are_modelling.wait()
                if name == "cancelled":
                    monitor.cancel()
            return items

        monitor = Monitor(progress_bar=progress_bar)
        execute(run_request(PAIR, tmp_path / name), monitor)
        return monitor.stored_in

    with ThreadPoolExecutor(2) as threads:
        kept, cancelled = (threads.submit(attempt, name) for name in progress)
        assert kept.result() == (tmp_path / "kept").resolve()
        with pytest.raises(KeyboardInterrupt):
            cancelled.result()
    stored = "SELECT status, (SELECT count(*) FROM sources), (SELECT count(*) FROM models) FROM runs"
    assert ask(tmp_path / "kept", stored) == [("succeeded", 2, 1)]
    assert ask(tmp_path / "cancelled", stored) == [("failed", 0, 0)]
    assert progress["kept"][:2] == [("Membaca", 2), ("Memodelkan", 1)]
    assert capsys.readouterr() == ("", "")
