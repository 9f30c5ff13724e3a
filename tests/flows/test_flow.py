"""`leslie run` through Prefect's temporary server, and on a Dask cluster."""

import sqlite3

import pandas as pd
from distributed import LocalCluster

from leslie_tasks.store.access import reading
from schemas.views import STAGE_VIEWS
from tests.tables import FIRST, SECOND, both_sexes, write


def test_prefect_and_dask_give_the_rows_of_a_direct_run(leslie, tmp_path):
    (tmp_path / "flows").mkdir()
    (tmp_path / "flows" / "__init__.py").write_text("raise SystemExit(9)")
    counts = ((2015, FIRST), (2020, SECOND))
    write(
        tmp_path / "t.csv",
        *(both_sexes(values + 30 * i, year, f"Area {i}") for i in range(5) for year, values in counts),
    )
    direct = leslie("run", "t.csv", "--direct", "--db", "direct.duckdb")
    flow = leslie("run", "t.csv", "--db", "flow.duckdb")
    assert flow.stderr.splitlines()[0].startswith("Starting Prefect")
    assert flow.stderr.splitlines()[1:] == direct.stderr.splitlines()
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        cluster.get_client() as client,
    ):
        leslie("run", "t.csv", "--db", "dask.duckdb", "--scheduler", cluster.scheduler_address)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) == 1

    def rows(db, view):
        with reading(tmp_path / db) as con:
            return con.sql(f"FROM {view} ORDER BY ALL").df()

    for view in {view.name for view in STAGE_VIEWS} - {"runs", "sources"}:
        for other in ("flow.duckdb", "dask.duckdb"):
            pd.testing.assert_frame_equal(rows(other, view), rows("direct.duckdb", view), check_exact=True)
    with sqlite3.connect(tmp_path / ".prefect" / "prefect.db") as prefect:
        known = {name for (name,) in prefect.execute("SELECT id FROM flow_run")}
    assert rows("flow.duckdb", "runs")["prefect_run_id"][0] in known
