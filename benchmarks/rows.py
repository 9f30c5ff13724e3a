"""The rows of docs/performance.md. Each function measures one thing beside its yardstick."""

import os
import re
from functools import partial
from pathlib import Path

import duckdb
import numpy as np
from python_calamine import CalamineWorkbook

from benchmarks import synthetic
from benchmarks.bench import Bench, digest, one
from benchmarks.measure import LESLIE, best_of, command, compare, in_turns, report

COOKBOOK = Path(__file__).resolve().parents[1] / "docs" / "sql.md"
IMPORTS = "import pandas, pandera.pandas, duckdb"
EMPTY_FLOW = """
from prefect import flow

@flow
def empty():
    pass

empty()
"""
_SETTLED_SECONDS = 600  # a refresh waits on a younger file, which may still be arriving


def one_region(bench: Bench) -> None:
    """One region with --direct, against importing pandas, pandera and DuckDB."""
    asking = partial(bench.leslie, "sql", "FROM models", "--db", bench.store(1))
    bench.direct(1)  # compiles what has no bytecode yet
    works = partial(bench.direct, 1), partial(bench.python, IMPORTS), partial(bench.leslie, "--help"), asking
    run, imports, helping, query = in_turns(7, *works)
    compare("one region, --direct, against the imports", run, imports)
    compare("leslie --help, against the imports", helping, imports)
    compare("leslie sql, against the imports", query, imports)


def one_region_prefect(bench: Bench) -> None:
    """One region through Prefect, against an empty flow on Prefect's temporary server plus --direct."""
    works = partial(bench.direct, 1), partial(bench.through_prefect, 1), partial(bench.python, EMPTY_FLOW)
    direct, flow, empty = in_turns(3, *works)
    compare("one region, Prefect, against an empty flow plus --direct", flow, empty, direct)


def workbook(bench: Bench) -> None:
    """A workbook of 514 regencies, against the run that built them."""
    out = bench.folder / "regencies.xlsx"
    exporting = partial(bench.leslie, "export", "--db", bench.regencies_store, "--out", out)
    run, export = in_turns(3, bench.run_regencies, exporting)
    assert CalamineWorkbook.from_path(out).get_sheet_by_name("models").height > synthetic.REGENCIES
    compare(f"a workbook of {synthetic.REGENCIES} regencies, against the run that built them", export, run)


def villages(bench: Bench) -> None:
    """All the villages with --direct, against the floor; their memory; the time for each as their number grows."""
    compare(f"{bench.villages:,} villages, against the floor", bench.full_run, bench.floor)
    size = bench.store(bench.villages).stat().st_size
    report("their peak memory", f"{bench.full_run.peak_gb:.2f} GB", f"the store is {size / 1e9:.2f} GB")
    tenth = bench.direct(bench.villages // 10)
    report("time per village, against a tenth as many", f"{bench.full_run.seconds / 10 / tenth.seconds:.2f}x")


def prefect_extra(bench: Bench) -> None:
    """What Prefect adds for all the villages, against what it adds for a hundredth of them."""
    extra = {}
    for size in (bench.villages // 100, bench.villages):
        direct, flow = in_turns(bench.repeats, partial(bench.direct, size), partial(bench.through_prefect, size))
        extra[size] = flow.seconds - direct.seconds
        report(f"Prefect's extra cost at {size:,} villages", f"{extra[size]:.2f} s", f"{flow} less {direct}")
        report("the peak memory through Prefect", f"{flow.peak_gb:.2f} GB")
    few, many = extra
    report(f"that at {many:,}, against that at {few:,}", f"{extra[many] / extra[few]:.2f}x")


def reports(bench: Bench) -> None:
    """The report on 514 regencies, and that on all the villages, each against the run that built them."""
    out = bench.folder / "report.html"
    for what, run, db in (
        (f"{synthetic.REGENCIES} regencies", bench.run_regencies(), bench.regencies_store),
        (f"{bench.villages:,} villages", bench.full_run, bench.store(bench.villages)),
    ):
        compare(f"a report on {what}, against their run", bench.leslie("report", "--db", db, "--out", out), run)
        report("its size", f"{out.stat().st_size / 1e6:.0f} MB")


def cookbook(bench: Bench) -> None:
    """The slowest query of docs/sql.md, against the floor."""
    floor, queries = bench.floor.seconds, re.findall(r"```sql\n(.*?)```", COOKBOOK.read_text("utf-8"), re.DOTALL)
    with duckdb.connect(bench.store(bench.villages), read_only=True) as con:
        seconds = [best_of(2, lambda sql=sql: con.sql(sql).to_arrow_table()) for sql in queries]
    slowest = f"number {np.argmax(seconds) + 1} of {len(queries)}, {max(seconds):.2f} s"
    report("the slowest cookbook query, against the floor", f"{max(seconds) / floor:.3f}x", slowest)


def refresh(bench: Bench) -> None:
    """Refreshing one file for each regency: the first time, with nothing changed, and with one changed."""
    project, full_run = bench.folder / "project", bench.full_run
    values, regency = synthetic.counts(bench.villages), synthetic.regency_of(bench.villages)
    bench.leslie("init", project)
    db, refreshing = project / "leslie.duckdb", partial(command, LESLIE, "refresh", "--direct", cwd=project)

    def drop(number: int) -> None:
        path = project / "inbox" / f"regency-{number}.csv"
        synthetic.write_csv(path, values, np.flatnonzero(regency == number))
        os.utime(path, (path.stat().st_mtime - _SETTLED_SECONDS,) * 2)

    for number in np.unique(regency):
        drop(number)
    compare(f"the first refresh of {regency.max() + 1} files, against the full run", refreshing(), full_run)
    assert digest(db) == digest(bench.store(bench.villages))
    compare("a refresh with nothing changed, against the full run", refreshing(), full_run)
    values[regency == 1, 1] += 1
    drop(1)
    compare("a refresh with one file changed, against the full run", refreshing(), full_run)
    assert one(db, "SELECT count(*) FROM models") == (bench.villages + (regency == 1).sum(),)


def dask(bench: Bench) -> None:
    """Two Dask workers on this machine: what sending the chunks costs, not what more machines would gain."""
    from distributed import LocalCluster

    _ = bench.full_run
    plain = bench.through_prefect(bench.villages)
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        sent = bench.through_prefect(bench.villages, "--scheduler", cluster.scheduler_address)
    compare("two local Dask workers, against the plain flow", sent, plain)


def analyse(bench: Bench) -> None:
    """`analyse`, against numpy.linalg.eig and matpopmod."""
    from benchmarks import eigen

    eigen.measure(bench.villages)


_IN_ORDER = (
    one_region,
    one_region_prefect,
    workbook,
    villages,
    prefect_extra,
    reports,
    cookbook,
    refresh,
    dask,
    analyse,
)
ROWS = {row.__name__.replace("_", "-"): row for row in _IN_ORDER}
