"""What the rows share: a folder, synthetic input, and the runs that several of them are measured against."""

import sys
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

import duckdb
import numpy as np

from benchmarks import synthetic
from benchmarks.measure import LESLIE, Cost, command, in_turns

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


@dataclass
class Bench:
    folder: Path
    villages: int
    repeats: int

    def leslie(self, *args: object) -> Cost:
        return command(LESLIE, *args, cwd=self.folder)

    def python(self, code: str, *args: object) -> Cost:
        return command(sys.executable, "-c", code, *args, cwd=self.folder)

    def csv(self, villages: int) -> Path:
        path = self.folder / f"{villages}.csv"
        if not path.exists():
            synthetic.write_csv(path, synthetic.counts(villages), np.arange(villages))
        return path

    def store(self, villages: int) -> Path:
        """Of the last `direct` run."""
        return self.folder / f"{villages}.duckdb"

    def new_run(self, csv: Path, db: Path, *flags: object) -> Cost:
        db.unlink(missing_ok=True)
        return self.leslie("run", csv, "--db", db, *flags)

    def direct(self, villages: int) -> Cost:
        db = self.store(villages)
        cost = self.new_run(self.csv(villages), db, "--direct")
        models, persons = one(db, "SELECT count(*), sum(total) FROM indicators WHERE step = 0")
        assert models == villages and np.isclose(persons, synthetic.counts(villages)[:, 1].sum(), rtol=1e-12)
        return cost

    @property
    def regencies_store(self) -> Path:
        return self.folder / "regencies.duckdb"

    def run_regencies(self) -> Cost:
        csv = self.folder / "regencies.csv"
        if not csv.exists():
            synthetic.write_regencies(csv)
        cost = self.new_run(csv, self.regencies_store, "--direct")
        assert one(self.regencies_store, "SELECT count(*) FROM models") == (synthetic.REGENCIES,)
        return cost

    def through_prefect(self, villages: int, *flags: object) -> Cost:
        """After `direct`, whose models it must equal."""
        db = self.folder / "flow.duckdb"
        if not (self.folder / "prefect" / "prefect.db").exists():  # the first start builds Prefect's own database
            self.new_run(self.csv(1), db)
        cost = self.new_run(self.csv(villages), db, *flags)
        assert digest(db) == digest(self.store(villages))
        db.unlink()
        return cost

    @cached_property
    def _run_and_floor(self) -> list[Cost]:
        return in_turns(self.repeats, partial(self.direct, self.villages), self._duckdb_alone)

    @property
    def full_run(self) -> Cost:
        return self._run_and_floor[0]

    @property
    def floor(self) -> Cost:
        return self._run_and_floor[1]

    def _duckdb_alone(self) -> Cost:
        """Reading the CSV, and writing as many rows as `projections` has."""
        [rows] = one(self.store(self.villages), "SELECT count(*) FROM projections")
        cost = self.python(FLOOR, self.csv(self.villages), rows)
        (self.folder / "floor.duckdb").unlink()
        return cost
