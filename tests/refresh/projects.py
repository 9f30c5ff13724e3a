"""A scratch project with made-up counts, for the tests of the refresh and of the store."""

import os
import time

import duckdb

from leslie_tasks.refresh.config import load_config
from leslie_tasks.refresh.steps import run_refresh

AGES = [f"{age}-{age + 4}" for age in range(0, 75, 5)] + ["75+"]


def persons(year, sex, index, size=1):
    return round(size * (30_000 - 1500 * index + 80 * (year - 2020) + 400 * (sex == "male")))


def counts(region="Kabupaten Satu", years=(2020, 2025), size=1, girls=None):
    """The plain format. `girls` replaces the last count's females aged 0-4."""
    lines = ["region,year,measure,sex,age,value"]
    for name in [region] if isinstance(region, str) else region:
        for year in years:
            for sex in ("female", "male"):
                for index, age in enumerate(AGES):
                    revised = girls if (year, sex, index) == (years[-1], "female", 0) else None
                    lines.append(f'"{name}",{year},population,{sex},{age},{revised or persons(year, sex, index, size)}')
    return "\n".join(lines) + "\n"


def undated():
    rows = (
        f"Kabupaten Satu,{age},{persons(2020, 'male', n)},{persons(2020, 'female', n)}" for n, age in enumerate(AGES)
    )
    return "Wilayah,Kelompok Umur,Laki-laki,Perempuan\n" + "\n".join(rows) + "\n"


def rows(db, sql):
    with duckdb.connect(config={"autoinstall_known_extensions": False, "autoload_known_extensions": False}) as con:
        con.execute(f"ATTACH '{db}' AS store (READ_ONLY); USE store")
        return con.execute(sql).fetchall()


class Project:
    def __init__(self, folder):
        self.folder, self.inbox, self.db = folder, folder / "inbox", folder / "leslie.duckdb"
        self.inbox.mkdir(parents=True, exist_ok=True)
        self.configure("")

    def configure(self, text):
        (self.folder / "leslie.toml").write_text(text)

    def drop(self, name, text):
        """A file whose copy finished a minute ago."""
        path = self.inbox / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
        os.utime(path, (time.time() - 60,) * 2)
        return path

    def refresh(self, status=0, **options):
        result = run_refresh(load_config(self.folder), **options)
        assert result.exit_status == status, [item.message for item in result.findings]
        return result

    def rows(self, sql):
        return rows(self.db, sql)

    def count(self, view):
        return self.rows(f"SELECT count(*) FROM {view}")[0][0]

    def girls(self, region="Kabupaten Satu"):
        """Females aged 0-4 in 2025: as observed, and as the latest model starts from them."""
        where = f"region = '{region}' AND year = 2025 AND sex = 'female' AND age_start = 0"
        observed = self.rows(f"SELECT value FROM observations WHERE {where}")
        assert observed == self.rows(f"SELECT persons FROM projections WHERE is_latest AND step = 0 AND {where}")
        return observed[0][0] if observed else None


def keys(result, severity=None):
    return [item.key for item in result.findings if severity in (None, item.severity)]
