"""The figures of docs/accuracy.md:  python -m benchmarks.accuracy [--shared ../shared] [--calibrate]"""

import argparse
import tempfile
import warnings
from pathlib import Path

import pandas as pd

from benchmarks import reference
from leslie_tasks import run
from leslie_tasks.core.hints import Hints
from leslie_tasks.core.request import Input, Job, Paths, Request
from leslie_tasks.core.settings import Settings
from leslie_tasks.runs.backtesting import CANDIDATES, backtest, summary
from leslie_tasks.runs.direct import execute

# Name: dataset, target years, years ahead, earlier count (None: the one before the base).
TESTS = {
    "censuses, targets 2000, 2010 and 2020": ("censuses", [2000, 2010, 2020], 10, None),
    "censuses, target 2020 alone": ("censuses", [2020], 10, None),
    "countries, 2005 to 2015": ("countries", [2015], 10, 2000),
    "BPS's projection, 2025 to 2035": ("projection", [2035], 10, 2020),
    "censuses, 2000 to 2020": ("censuses", [2020], 20, None),
    "countries, 2000 to 2020": ("countries", [2020], 20, 1995),
    "countries, 2015 to 2020": ("countries", [2020], 5, 2010),
}


def store_of(folder: Path, **datasets: pd.DataFrame) -> Path:
    db = folder / "accuracy.duckdb"
    inputs = [
        Input(f"{name}.csv", name, name, data=rows.to_csv(index=False).encode()) for name, rows in datasets.items()
    ]
    execute(Request(db, inputs))
    return db


def reference_store(shared: Path, folder: Path) -> Path:
    projection = reference.bps_projection(shared, [2020, 2025, 2035])
    return store_of(
        folder, censuses=reference.censuses(shared), countries=reference.countries(shared), projection=projection
    )


def errors_of(db: Path, test: str) -> pd.DataFrame:
    dataset, targets, ahead, earlier = TESTS[test]
    return summary(backtest(db, Job(dataset, Settings(method=CANDIDATES, from_year=earlier), "all"), targets, ahead))


def against_the_un(shared: Path, folder: Path) -> dict[str, float]:
    """Percent by which Indonesia in 2050, fed the UN's rates, differs from the UN's own projection."""
    path = folder / "un.csv"
    reference.un_indonesia(shared).to_csv(path, index=False)
    ours = run(path, path.with_suffix(".duckdb"), until=2050, sex_ratio_at_birth=1.06).projections.query(
        "year == 2050 and sex == 'total'"
    )
    theirs = pd.read_csv(shared / "wpp/indonesia_population.csv").query("year == 2050")
    theirs = theirs.assign(persons=1000 * (theirs["female"] + theirs["male"]))
    return {
        name: 100
        * (ours[ours["age_start"] >= age]["persons"].sum() / theirs[theirs["age_start"] >= age]["persons"].sum() - 1)
        for name, age in (("total", 0), ("75+", 75))
    }


def from_one_census(shared: Path, folder: Path, scenario: str) -> pd.DataFrame:
    """Each province from the 2020 census, life expectancy and TFR: percent from BPS's projection for 2035."""
    db, bps = folder / "one-census.duckdb", shared / "bps"
    execute(Request(db, [Paths([bps / "fertility-supas-2025/dataset.csv"], hints=Hints(year=2025))]))
    files = [bps / "reference/sp2020_provinces_age_sex.csv", *bps.glob("mortality/Angka Harapan*")]
    ours = run(files, db, until=2035, scenario=scenario).projections.query("year == 2035 and sex == 'female'")
    ours = ours.groupby(["region_id", ours["age_start"].clip(upper=75)])["persons"].sum().unstack().drop(1)
    theirs = pd.read_csv(bps / "reference/bps_projection_2020_2050_provinces.csv").query("year == 2035 and code != 0")
    theirs = theirs.groupby(["code", theirs["age"].str.extract(r"(\d+)")[0].astype(int)])["female"].sum().unstack()
    gap = ours - theirs  # a province's region_id is its BPS code
    return 100 * pd.DataFrame({"total": gap.sum(axis=1, skipna=False).abs(), "by age": gap.abs().sum(axis=1)}).div(
        theirs.sum(axis=1), axis=0
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="the folder with bps/ and wpp/")
    parser.add_argument("--calibrate", action="store_true", help="fit the intervals' constants instead")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "Part of the input was refused")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        db = reference_store(options.shared, folder)
        if options.calibrate:
            from benchmarks.calibration import calibrate

            return calibrate(db)
        for test in TESTS:
            print(f"\n{test}\n{errors_of(db, test).round(2).to_string(na_rep='')}")
        for part, gap in against_the_un(options.shared, folder).items():
            print(f"\nFed the UN's rates, Indonesia's {part} in 2050 is {gap:+.2f}% from the UN's")
        for scenario in ("baseline", "medium"):
            gaps = from_one_census(options.shared, folder, scenario).agg(["count", "median", "max"]).round(2)
            print(f"\nOne census with life expectancy and TFR, {scenario}; % from BPS's females in 2035\n{gaps}")
    return None


if __name__ == "__main__":
    main()
