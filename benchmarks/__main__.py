"""The figures of docs/performance.md:  python -m benchmarks [--villages 84000]"""

import argparse
import os
import platform
import re
import sys
import tempfile
from pathlib import Path

import duckdb
import numpy as np
from distributed import LocalCluster

from benchmarks import eigen, synthetic
from benchmarks.measure import LESLIE, Cost, best_of, command, report
from flows import prefect_env

COOKBOOK = Path(__file__).resolve().parents[1] / "docs" / "sql.md"
FLOOR = """
import duckdb, sys
con = duckdb.connect("floor.duckdb")
con.execute("CREATE TABLE input AS FROM read_csv(?)", [sys.argv[1]])
con.execute(f'''CREATE TABLE projections AS
    SELECT (i // 693)::INT AS model_id, (i // 231 % 3)::TINYINT AS sex,
           (i // 21 % 11)::SMALLINT AS step, (2025 + i // 21 % 11 * 5)::SMALLINT AS year,
           (i % 21 * 5)::SMALLINT AS age_start, (i % 21 * 5 + 5)::SMALLINT AS age_end, random() * 100 AS persons
    FROM range({sys.argv[2]}) t(i)''')
con.close()
"""


def one(db: Path, sql: str) -> tuple:
    with duckdb.connect(db, read_only=True) as con:
        return con.execute(sql).fetchall()[0]


def digest(db: Path) -> tuple:
    """Equal for two stores that hold the same models, however their ids run."""
    return one(
        db,
        """SELECT count(*), sum(hash(region_code, year, round(total, 6), round(lambda1, 10)))
           FROM indicators JOIN models m USING (model_id) WHERE m.is_current""",
    )


def start_up(folder: Path) -> None:
    synthetic.write_csv(folder / "one.csv", synthetic.counts(1), np.arange(1))

    def fresh_run() -> None:
        (folder / "one.duckdb").unlink(missing_ok=True)
        command(LESLIE, "run", "--direct", "one.csv", "--db", "one.duckdb", cwd=folder)

    imports = best_of(4, lambda: command(sys.executable, "-c", "import pandas, pandera.pandas, duckdb", cwd=folder))
    ratio = best_of(4, fresh_run) / imports
    report("run --direct on one region, beside the imports", f"{ratio:.1f}x of {imports:.2f} s", "3x", ratio <= 3)
    for args in (["--help"], ["sql", "FROM models", "--db", "one.duckdb"]):
        seconds = best_of(3, lambda args=args: command(LESLIE, *args, cwd=folder))
        report(
            f"leslie {args[0]}, beside the imports",
            f"{seconds / imports:.2f}x ({seconds:.2f} s)",
            "well under 1 s",
            seconds < 0.6,
        )


def whole_runs(folder: Path, villages: int) -> tuple[Cost, float]:
    """The run at three sizes, directly and through Prefect. Returns the largest's cost and its floor."""
    command(LESLIE, "run", "one.csv", "--db", "warm.duckdb", cwd=folder)  # Prefect's first start builds its database
    direct, extra = {}, {}
    for size in (villages // 100, villages // 10, villages):
        values, db = synthetic.counts(size), folder / f"{size}.duckdb"
        synthetic.write_csv(folder / f"{size}.csv", values, np.arange(size))
        direct[size] = command(LESLIE, "run", "--direct", f"{size}.csv", "--db", db, cwd=folder)
        built = one(db, "SELECT count(*), sum(total) FROM indicators WHERE step = 0")
        assert built[0] == size and np.isclose(built[1], values[:, 1].sum(), rtol=1e-12), built
        extra[size] = (
            command(LESLIE, "run", f"{size}.csv", "--db", "flow.duckdb", cwd=folder).seconds - direct[size].seconds
        )
        assert digest(folder / "flow.duckdb") == digest(db)
        (folder / "flow.duckdb").unlink()
    (rows,), full, tenth = one(db, "SELECT count(*) FROM projections"), direct[villages], direct[villages // 10]
    floor = command(sys.executable, "-c", FLOOR, f"{villages}.csv", rows, cwd=folder).seconds
    (folder / "floor.duckdb").unlink()
    ratio, growth = full.seconds / floor, full.seconds / 10 / tenth.seconds
    report(f"the floor: read the CSV, write {rows:,} rows", f"{floor:.1f} s")
    report(
        "run --direct, beside the floor",
        f"{ratio:.1f}x ({full.seconds:.1f} s, {db.stat().st_size / 1e9:.2f} GB store)",
        "6x, toward 3x",
        ratio <= 6,
    )
    report("its peak memory", f"{full.peak_gb:.1f} GB", "4 GB", full.peak_gb <= 4)
    report("time per village, beside a tenth as many", f"{growth:.2f}x", "1x", growth <= 1)
    for size, seconds in extra.items():
        report(f"Prefect's extra cost at {size:,} villages", f"{seconds:.1f} s", "fixed")
    return full, floor


def on_dask(folder: Path, villages: int) -> None:
    """Two workers on this machine: what sending the chunks costs, not what more machines would gain."""
    plain = command(LESLIE, "run", f"{villages}.csv", "--db", "plain.duckdb", cwd=folder)
    with LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        args = "--db", "dask.duckdb", "--scheduler", cluster.scheduler_address
        sent = command(LESLIE, "run", f"{villages}.csv", *args, cwd=folder)
    assert digest(folder / "dask.duckdb") == digest(folder / "plain.duckdb")
    report("two local Dask workers, beside the Prefect flow", f"{sent.seconds / plain.seconds:.2f}x")


def cookbook(db: Path, floor: float) -> None:
    queries = re.findall(r"```sql\n(.*?)```", COOKBOOK.read_text(encoding="utf-8"), re.DOTALL)
    with duckdb.connect(db, read_only=True) as con:
        ratios = [best_of(2, lambda sql=sql: con.sql(sql).to_arrow_table()) / floor for sql in queries]
    report(
        f"the slowest of {len(queries)} cookbook queries, beside the floor",
        f"{max(ratios):.3f}x (number {np.argmax(ratios) + 1})",
        "0.1x",
        max(ratios) <= 0.1,
    )


def refreshes(folder: Path, villages: int, full: Cost) -> None:
    project, values, regency = folder / "project", synthetic.counts(villages), synthetic.regency_of(villages)
    project.mkdir()
    command(LESLIE, "init", cwd=project)

    def drop(number: int) -> None:
        path = project / "inbox" / f"regency-{number}.csv"
        synthetic.write_csv(path, values, np.flatnonzero(regency == number))
        os.utime(path, (path.stat().st_mtime - 600,) * 2)  # a refresh waits on a file that may still be arriving

    for number in np.unique(regency):
        drop(number)
    db, first = project / "leslie.duckdb", command(LESLIE, "refresh", "--direct", cwd=project)
    assert digest(db) == digest(folder / f"{villages}.duckdb")
    report(
        f"first refresh of {regency.max() + 1} files, beside the full run",
        f"{first.seconds / full.seconds:.2f}x, {first.peak_gb:.1f} GB",
    )
    idle = command(LESLIE, "refresh", "--direct", cwd=project).seconds / full.seconds
    values[regency == 1, 1] += 1
    drop(1)
    changed = command(LESLIE, "refresh", "--direct", cwd=project).seconds / full.seconds
    assert one(db, "SELECT count(*) FROM models") == (villages + (regency == 1).sum(),)
    report("refresh with one regency changed, beside the full run", f"{changed:.2f}x", "0.25x", changed <= 0.25)
    report("refresh with nothing changed, beside the full run", f"{idle:.3f}x", "0.1x", idle <= 0.1)


def main() -> None:
    prefect_env.apply(prefect_env.NO_OUTSIDE_CALLS)  # the Dask workers inherit it
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--villages", type=int, default=84_000)
    villages = max(parser.parse_args().villages, 400)
    print(f"{villages:,} synthetic villages; {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        start_up(folder)
        full, floor = whole_runs(folder, villages)
        cookbook(folder / f"{villages}.duckdb", floor)
        refreshes(folder, villages, full)
        on_dask(folder, villages)
    eigen.measure(villages)


if __name__ == "__main__":
    main()
