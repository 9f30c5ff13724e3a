"""`run` for fixtures that several tests share: to save time, a view is read only when it is used."""

from leslie_tasks.api import finished, run_request
from leslie_tasks.runs.direct import execute


def run(paths=(), db=None, **options):
    return finished(db, execute(run_request(paths, db, **options)))
