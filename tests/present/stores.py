"""Stores that several test modules read. Each is built once in a process."""

import tempfile
from functools import cache
from pathlib import Path

import duckdb

from leslie_tasks import run
from leslie_tasks.runs.direct import execute
from leslie_tasks.runs.studies import demo_request
from tests.present.made_up import FORMULA, MARKUP, SCRIPT, square, write_boundaries, write_counts, write_totals


@cache
def _scratch():
    return tempfile.TemporaryDirectory()


@cache
def studies():
    db = Path(_scratch().name) / "studies.duckdb"
    execute(demo_request(db))
    return db


@cache
def towns():
    """Five towns, three with awkward names, under two scenarios."""
    folder = Path(_scratch().name)
    counts = write_counts(folder / "towns.csv", ["Arum", "Bayu", SCRIPT, FORMULA, MARKUP])
    run(counts, folder / "towns.duckdb", scenario=["baseline", "low"], steps=4)
    return folder / "towns.duckdb"


@cache
def town_boundaries():
    """Bayu is a hole in Arum, MARKUP has no boundary, and the last area is no region."""
    names = ["Arum", "Bayu", SCRIPT, FORMULA, "<b>Nowhere</b>\x01"]
    polygons = [
        [square(100, side=3), square(101, -6)],
        [square(101, -6)],
        [square(103)],
        [square(104)],
        [square(103, -6)],
    ]
    return write_boundaries(Path(_scratch().name) / "towns.geojson", [{"<i>": name} for name in names], polygons)


OFFICIAL = {2020: 2_400_000, 2025: 2_500_000, 2030: 2_560_000, 2035: 2_600_000}


@cache
def plan():
    """Two towns counted in 2018 and 2023, projected to 2045 and scaled to OFFICIAL; a village with totals."""
    folder = Path(_scratch().name)
    db = folder / "plan.duckdb"
    run(write_totals(folder / "official.csv", {"Nusa": OFFICIAL}), db, dataset="bps")
    counts = write_counts(folder / "my plan.csv", ["Arum", "Bayu"], years=(2018, 2023))
    header, *lines = counts.read_text().splitlines()
    counts.write_text("\n".join([f"{header},parent", *(f"{line},Nusa" for line in lines)]))
    run(counts, db, until=2045, control_to="bps")
    village = write_totals(folder / "village.csv", {"Desa Candi": {2010: 4000, 2020: 5000}})
    run(village, db, dataset="village", until=2040, report=folder / "village.html")
    return db


def rows(db, sql, *values):
    with duckdb.connect(str(db), read_only=True) as con:
        return con.execute(sql, values).fetchall()


def model_id(db, region, where="scenario = 'baseline'"):
    [(found,)] = rows(db, f"SELECT model_id FROM models WHERE region LIKE ? AND {where}", region)
    return found
