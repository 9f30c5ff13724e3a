"""The back-tests that accuracy is measured on, and the store that holds their counts."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd

from benchmarks import reference
from leslie_tasks.core.request import Input, Request
from leslie_tasks.runs.direct import execute


class Test(NamedTuple):
    """One back-test: which counts are projected, and to which target years."""

    dataset: str
    targets: tuple[int, ...]
    ahead: int  # years from the base count to the target
    gap: int | None = None  # years to the only earlier count that is used; 0 uses none, and None uses all
    sex: str = "female"


# The constants of `blended` were chosen on these tests.
TUNED = {
    "Provinces, two censuses, 10 years on": Test("censuses", (2000, 2010, 2020), 10, 10),
    "Provinces, 1990 + 2000 to 2020": Test("censuses", (2020,), 20, 10),
    "Countries, 2000 + 2005 to 2015": Test("countries", (2015,), 10, 5),
    "BPS's projection, 2020 + 2025 to 2045": Test("projection", (2045,), 20, 5),
    "Regencies, 2010 alone to 2020": Test("idn_regencies", (2020,), 10, sex="total"),
    "Brazil, 2000 + 2010 to 2020": Test("bra_municipalities", (2020,), 10, 10),
    "Norway, 2006 + 2011 to 2021": Test("nor_municipalities", (2021,), 10, 5, "total"),
    "Bandung, 2017 + 2018 to 2023": Test("idn_bandung_districts", (2023,), 5, 1, "total"),
    "Provinces, every earlier census, 10 years on": Test("censuses", (2000, 2010, 2020), 10),
    "Provinces, 1971-2000 to 2020": Test("censuses", (2020,), 20),
    "Countries, 1990-2005 to 2015": Test("countries", (2015,), 10),
    "Countries, 1995 + 2000 to 2020": Test("countries", (2020,), 20, 5),
    "Norway, 2006-2016 to 2021": Test("nor_municipalities", (2021,), 5, sex="total"),
}
# These tests were first run after the constants had been chosen.
UNSEEN = {
    "Provinces, males, every earlier census, 10 years on": Test("censuses", (2000, 2010, 2020), 10, sex="male"),
    "Brazil, males, 2000 + 2010 to 2022": Test("bra_municipalities", (2022,), 12, 10, "male"),
    "Small countries, 2005 + 2010 to 2020": Test("small countries", (2020,), 10, 5),
    "Jawa Barat's regencies, 2020 + 2021 to 2023": Test("register", (2023,), 2, 1),
}
PANELS = ("idn_regencies", "bra_municipalities", "nor_municipalities", "idn_bandung_districts")


def earlier_count(test: Test, base: int) -> int | None:
    return base - test.gap if test.gap else None


def store_of(db: Path, datasets: dict[str, bytes]) -> Path:
    execute(Request(db, [Input(f"{name}.csv", name, name, data=data) for name, data in datasets.items()]))
    return db


def as_csv(rows: pd.DataFrame) -> bytes:
    return rows.to_csv(index=False).encode()


def reference_store(shared: Path, folder: Path, only: set[str] | None = None) -> Path:
    sources = {
        "censuses": lambda: as_csv(reference.censuses(shared)),
        "countries": lambda: as_csv(reference.countries(shared)),
        "small countries": lambda: as_csv(reference.countries(shared, large=False)),
        "projection": lambda: as_csv(reference.bps_projection(shared, [2020, 2025, 2045])),
        "register": (shared / "bps/open-data-jabar/piramida_penduduk.csv").read_bytes,
        **{name: lambda name=name: reference.panel(shared, name) for name in PANELS},
    }
    datasets = {name: read() for name, read in sources.items() if only is None or name in only}
    return store_of(folder / "accuracy.duckdb", datasets)
