"""The outside data sets that accuracy is measured on, rewritten in the plain input format."""

import gzip
from pathlib import Path

import pandas as pd

KEYS = ["region", "year", "measure", "sex", "age"]


def _long(wide: pd.DataFrame, measure: str, columns: dict[str, str], more: tuple[str, ...] = ()) -> pd.DataFrame:
    rows = wide.rename(columns=columns).melt(["region", "year", "age", *more], list(columns.values()), "sex")
    return rows.assign(measure=measure)


def _sixteen_classes(wide: pd.DataFrame, start: pd.Series) -> pd.DataFrame:
    rows = _long(wide.assign(age=labels(start.clip(upper=75), 75)), "population", {"female": "female", "male": "male"})
    return rows.groupby(KEYS, sort=False)["value"].sum().round().reset_index()


def labels(start: pd.Series, open_age: int) -> pd.Series:
    return start.map(lambda age: f"{age}+" if age == open_age else f"{age}-{age + 4}")


def provinces(path: Path, years: list[int]) -> pd.DataFrame:
    """A file of shared/bps/reference, without its national rows."""
    wide = pd.read_csv(path).query("code != 0 and year in @years")
    return _sixteen_classes(wide, wide["age"].str.extract(r"(\d+)")[0].astype(int))


def censuses(shared: Path) -> pd.DataFrame:
    path = shared / "bps/reference/census_1971_2020_harmonised_provinces.csv"
    return provinces(path, [1971, 1980, 1990, 2000, 2010, 2020])


def bps_projection(shared: Path, years: list[int]) -> pd.DataFrame:
    return provinces(shared / "bps/reference/bps_projection_2020_2050_provinces.csv", years)


def countries(shared: Path, large: bool = True) -> pd.DataFrame:
    """Those with over a million people in 2005, or the others."""
    wide = pd.read_csv(shared / "wpp/countries_population.csv").merge(
        pd.read_csv(shared / "wpp/countries.csv")[["country_code", "name"]]
    )
    wide[["female", "male"]] *= 1000
    size = wide.query("year == 2005").groupby("name")[["female", "male"]].sum().sum(axis=1)
    wide = wide[(wide["name"].map(size) > 1e6) == large].query("year <= 2020").rename(columns={"name": "region"})
    return _sixteen_classes(wide, wide["age_start"])


def panel(shared: Path, name: str) -> bytes:
    return gzip.decompress((shared / f"panels/{name}.csv.gz").read_bytes())


def un_indonesia(shared: Path) -> pd.DataFrame:
    """The UN's count for 2020, open at 75, and its mortality, fertility and migration for each period to 2050."""

    def read(name: str) -> pd.DataFrame:
        frame = pd.read_csv(shared / f"wpp/indonesia_{name}.csv").rename(columns={"period_start": "year"})
        return frame.query("2020 <= year < 2050").assign(region="Indonesia", year_end=lambda f: f["year"] + 5)

    sexes, period = {"female": "female", "male": "male"}, ("year_end",)
    people, moving, dying = read("population").query("year == 2020"), read("migration_by_age"), read("mortality")
    bearing = read("fertility_pattern").merge(read("indicators")[["year", "tfr"]])
    people = _long(people.assign(age=labels(people["age_start"].clip(upper=75), 75)), "population", sexes)
    people = people.groupby(KEYS, sort=False)["value"].sum().reset_index()
    moving = _long(moving.assign(age=labels(moving["age_start"], 100)), "net_migration", sexes, period)
    ages = labels(dying["age_start"], 100).replace({"0-4": "0", "1-5": "1-4"})
    dying = _long(dying.assign(age=ages), "mx", {"mx_female": "female", "mx_male": "male"}, period)
    bearing = bearing.assign(
        age=labels(bearing["age_start"], 100), total=bearing["tfr"] * bearing["percent_asfr"] / 500
    )
    counts = pd.concat([people, moving]).assign(value=lambda f: (f["value"] * 1000).round())
    return pd.concat([counts, dying, _long(bearing, "asfr", {"total": "total"}, period)]).astype({"year_end": "Int16"})
