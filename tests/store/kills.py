"""Kill a refresh at random moments, and check the store after each:  python -m tests.store.kills 1000

Each refresh is forked from a process that has already made one, so a kill costs no imports. It starts among whatever
the kill before it left behind.
"""

import argparse
import os
import random
import signal
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from schemas.tables import TABLES
from tests.refresh.projects import Project, counts, rows

SEED = 20200915
OLD, OLD_WITH_COPY, NEW = "the old state", "the old state, beside a working copy", "the new state"
_PAST_THE_END = 1.1  # of a refresh's length, so that the moments cover its last steps though that length varies
_KILLS_PER_RECOVERY = 20


def contents(db):
    """A checksum of every stored table, without the columns that hold the time."""
    timeless = "COLUMNS(lambda c: c NOT LIKE '%\\_at' ESCAPE '\\')"
    sums = (f"(SELECT sum(hash(t)) FROM (SELECT {timeless} FROM _leslie.{name}) t)" for name in TABLES)
    return dict(zip(TABLES, rows(db, f"SELECT {', '.join(sums)}")[0], strict=True))


def leftovers(project):
    return sorted(path.name for path in project.folder.glob("leslie.duckdb?*") if path.suffix != ".lock")


def forked_refresh(project, kill_after=None):
    """Returns the seconds that it lived."""
    began = time.monotonic()
    if not (pid := os.fork()):
        try:
            project.refresh()
            os._exit(0)
        finally:
            os._exit(1)
    if kill_after is not None:
        time.sleep(kill_after)
        os.kill(pid, signal.SIGKILL)
    status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    assert status in (0, -signal.SIGKILL), "a refresh failed by itself"
    return time.monotonic() - began


def kill_refreshes(kills, seed):
    """How often each state was found. Any other state raises."""
    with tempfile.TemporaryDirectory() as folder:
        project, chance, found = Project(Path(folder)), random.Random(seed), Counter()
        project.drop("a.csv", counts())
        project.refresh()
        old = project.db.read_bytes()
        project.drop("a.csv", counts(girls=31_000))
        seconds, new = forked_refresh(project), contents(project.db)
        assert project.girls() == 31_000
        moments = [(slot + chance.random()) / kills * _PAST_THE_END for slot in range(kills)]
        chance.shuffle(moments)
        for number, moment in enumerate(moments, start=1):
            project.db.write_bytes(old)
            left_before = leftovers(project) and _copy_time(project)
            forked_refresh(project, kill_after=moment * seconds)
            if project.db.read_bytes() == old:
                found[OLD_WITH_COPY if _copy_time(project) not in (None, left_before) else OLD] += 1
            else:
                assert contents(project.db) == new, f"kill {number} of seed {seed} left a third state"
                found[NEW] += 1
            if number % _KILLS_PER_RECOVERY == 0 or number == kills:
                is_old = project.db.read_bytes() == old
                took = forked_refresh(project)
                assert contents(project.db) == new and not leftovers(project), f"no recovery from kill {number}"
                seconds = took if is_old else seconds
        return found


def _copy_time(project):
    copy = project.folder / "leslie.duckdb.building"
    return copy.stat().st_mtime_ns if copy.exists() else None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kills", type=int)
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    asked, began = parser.parse_args(), time.monotonic()
    shares = [share for n in range(asked.processes) if (share := len(range(n, asked.kills, asked.processes)))]
    with ProcessPoolExecutor(len(shares)) as pool:
        found = sum(pool.map(kill_refreshes, shares, range(SEED, SEED + len(shares))), Counter())
    for state in (OLD, OLD_WITH_COPY, NEW):
        print(f"{found[state]} left {state}")
    print(f"{found.total()} kills in {time.monotonic() - began:.0f} s; none left anything else")


if __name__ == "__main__":
    main()
