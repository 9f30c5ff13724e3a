"""`auto` on BPS's and the registers' own files, looked at by age and far ahead."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks import reference
from leslie_tasks import run
from leslie_tasks.regions.registry import Registry

OFFICIAL = "bps/reference/bps_projection_2020_2050_provinces.csv"
JAWA_BARAT, BANDUNG = "bps/open-data-jabar/piramida_penduduk.csv", "bps/open-data-bandung/jumlah_kelompok_umur.csv"
Figure = tuple[str, float]


def _run(folder: Path, name: str, files: Any, **options: Any) -> Any:
    return run(files, folder / f"{name}.duckdb", **options)


def _persons(result: Any, year: int, where: str = "age_start >= 0") -> pd.Series:
    rows = result.projections.query(f"year == {year} and sex == 'total' and {where}")
    return rows.groupby("region")["persons"].sum()


def _percent(ours: Any, theirs: Any) -> Any:
    return 100 * (ours / theirs - 1)


def national(shared: Path, folder: Path) -> Iterator[Figure]:
    ours = _run(folder, "national", list(shared.glob("bps/statistics-table-indonesia/*202[05].csv")), until=2045)
    theirs = pd.read_csv(shared / OFFICIAL).query("code == 0 and year == 2045").set_index("age")
    for ages, where in (("0-4", "age_start == 0"), ("75+", "age_start >= 75")):
        official = theirs.loc[ages, ["female", "male"]].sum()
        yield (
            f"Indonesia, 2020 + 2025: ages {ages} in 2045, % from BPS",
            _percent(_persons(ours, 2045, where).sum(), official),
        )


def registers(shared: Path, folder: Path) -> Iterator[Figure]:
    five = _run(folder, "five", shared / JAWA_BARAT, until=2043)
    yield "Kabupaten Tasikmalaya: aged 75+ in 2043", _persons(five, 2043, "age_start >= 75")["Kabupaten Tasikmalaya"]
    jumps = five.findings.query("code == 'old-age-jump' and region == 'Kabupaten Tasikmalaya' and model_id.notna()")
    yield "Kabupaten Tasikmalaya: warnings of the jump in 2022", len(jumps)
    one = _run(folder, "one", shared / JAWA_BARAT, until=2043, class_width=1)
    apart = _percent(_persons(one, 2043), _persons(five, 2043)).abs().max()
    yield "Jawa Barat's regencies: width 1 against width 5 in 2043, largest %", apart
    districts = _persons(_run(folder, "bandung", shared / BANDUNG, until=2043), 2043).sum()
    yield "Bandung's districts against the city in 2043, %", _percent(districts, _persons(five, 2043)["Kota Bandung"])


def dates(shared: Path, folder: Path) -> Iterator[Figure]:
    """BPS's provinces in June 2020, against the same series read off in September, between 2020 and 2021."""
    june, following, base = (reference.bps_projection(shared, [year]) for year in (2020, 2021, 2025))
    september = june.assign(value=(0.75 * june["value"] + 0.25 * following["value"].to_numpy()).round())
    totals = []
    for name, first, day in (("june", june, "2020-06-30"), ("september", september, "2020-09-30")):
        first.to_csv(folder / f"{name}.csv", index=False)
        base.to_csv(folder / "base.csv", index=False)
        _run(folder, name, folder / f"{name}.csv", as_date=day, steps=0)
        totals.append(_persons(_run(folder, name, folder / "base.csv", until=2045), 2045))
    yield "Provinces, September + June against June + June, in 2045, largest %", _percent(*totals[::-1]).abs().max()


def one_province(shared: Path, folder: Path) -> Iterator[Figure]:
    counts = reference.bps_projection(shared, [2020, 2025]).query("region.str.lower() == 'kalimantan timur'")
    counts.to_csv(folder / "kaltim.csv", index=False)
    result = _run(folder, "kaltim", folder / "kaltim.csv")
    yield "Kalimantan Timur, 2020 + 2025: TFR", result.indicators["tfr"].iloc[0]
    for column in ("nrr", "r0"):
        yield f"Kalimantan Timur, 2020 + 2025: {column}", result.models[column].iloc[0]
    given = counts.iloc[:1].assign(year=2025, measure="tfr", sex="total", age="", value=3.0)
    given.to_csv(folder / "tfr.csv", index=False)
    yield (
        "The same with a TFR of 3.0 given: TFR used",
        _run(folder, "kaltim", folder / "tfr.csv").indicators["tfr"].iloc[0],
    )


def beside_bps(shared: Path, folder: Path) -> Iterator[Figure]:
    """Both start from 2010, and meet the 2020 census. Ours has the base of BPS's projection, summed from regencies."""
    (folder / "regencies.csv").write_bytes(reference.panel(shared, "idn_regencies"))
    ours = _run(folder, "regencies", folder / "regencies.csv", roll_up="province", base_year=2010, until=2020)
    theirs = pd.read_csv(shared / "panels/bps_projection_2010_2035_totals.csv").set_index("region")["2020"]
    census = pd.read_csv(shared / "bps/reference/sp2020_provinces_age_sex.csv")
    by_id = Registry().find
    census = census.groupby("region")[["female", "male"]].sum().sum(axis=1).rename(by_id)
    both = pd.DataFrame({"ours": _persons(ours, 2020).rename(by_id), "BPS's": theirs.rename(by_id)})
    errors = _percent(both, census.reindex(both.index).to_numpy()[:, None]).abs().dropna()
    for whose in errors:
        yield (
            f"{len(errors)} provinces from 2010 against the 2020 census, median % in total: {whose}",
            errors[whose].median(),
        )


FIGURES = (national, registers, dates, one_province, beside_bps)
