"""Compute the figures of docs/accuracy.md: python -m benchmarks.accuracy [--shared ../shared] [--calibrate]"""

import argparse
import tempfile
import warnings
from pathlib import Path

import pandas as pd

from benchmarks import real_files, reference
from benchmarks.accuracy_sets import TUNED, UNSEEN, Test, earlier_count, reference_store
from benchmarks.calibration import calibrate, interval_scores
from leslie_tasks import run
from leslie_tasks.core.hints import Hints
from leslie_tasks.core.request import Job, NamedFiles, Request
from leslie_tasks.core.settings import Settings
from leslie_tasks.runs.backtesting import backtest
from leslie_tasks.runs.direct import execute

COMPARED = ("auto", "cohort-change", "cohort-component")


def errors_of(db: Path, test: Test, methods: tuple[str, ...] = COMPARED) -> pd.DataFrame:
    """For each method and growth curve, the number of cases in this back-test and their median errors."""
    rows = []
    for target in test.targets:
        settings = Settings(methods, from_year=earlier_count(test, target - test.ahead))
        rows.append(backtest(db, Job(test.dataset, settings, "all"), [target], test.ahead))
    by_candidate = pd.concat(rows).query("sex == @test.sex").groupby("candidate")
    return by_candidate.agg(
        cases=("actual", "size"), total=("total_error_percent", "median"), by_age=("age_error_percent", "median")
    )


def _row(db: Path, test: Test) -> dict[str, object]:
    errors = errors_of(db, test)
    shown = [name for name in (*COMPARED, "geometric", "no-change") if name in errors.index]
    cells = {name: "{total:.2f} / {by_age:.2f}".format(**errors.loc[name]) for name in shown}
    return {"cases": errors["cases"]["auto"], **cells}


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


def from_one_census(shared: Path, folder: Path) -> pd.DataFrame:
    """Project each province from the 2020 census, its life expectancy and its TFR.

    The result is each province's difference from BPS's projection of females for 2035, in percent.
    """
    db, bps = folder / "one-census.duckdb", shared / "bps"
    execute(Request(db, [NamedFiles([bps / "fertility-supas-2025/dataset.csv"], hints=Hints(year=2025))]))
    files = [bps / "reference/sp2020_provinces_age_sex.csv", *bps.glob("mortality/Angka Harapan*")]
    ours = run(files, db, until=2035).projections.query("year == 2035 and sex == 'female'")
    ours = ours.groupby(["region_id", ours["age_start"].clip(upper=75)])["persons"].sum().unstack().drop(1)
    theirs = pd.read_csv(bps / "reference/bps_projection_2020_2050_provinces.csv").query("year == 2035 and code != 0")
    theirs = theirs.groupby(["code", theirs["age"].str.extract(r"(\d+)")[0].astype(int)])["female"].sum().unstack()
    gap = ours - theirs  # a province's region_id is its BPS code
    return 100 * pd.DataFrame({"total": gap.sum(axis=1, skipna=False).abs(), "by age": gap.abs().sum(axis=1)}).div(
        theirs.sum(axis=1), axis=0
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="the folder with bps/, wpp/ and panels/")
    parser.add_argument("--calibrate", action="store_true", help="fit the intervals' coefficients instead")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "Part of the input was refused")
    with tempfile.TemporaryDirectory() as name:
        shared, folder = options.shared, Path(name)
        db = reference_store(shared, folder)
        if options.calibrate:
            return calibrate(db)
        print("Real files")
        for what, value in (figure for figures in real_files.FIGURES for figure in figures(shared, folder)):
            print(f"{value:12,.2f}  {what}")
        for part, gap in against_the_un(shared, folder).items():
            print(f"{gap:12.2f}  Indonesia, fed the UN's rates: {part} in 2050, % from the UN's")
        for what, gap in from_one_census(shared, folder).agg(["median", "max"]).stack().items():
            print(f"{gap:12.2f}  One census with e0 and TFR, % from BPS's females in 2035: {', '.join(what)}")
        for title, tests in (("tuned on", TUNED), ("not tuned on", UNSEEN)):
            errors = pd.DataFrame({name: _row(db, test) for name, test in tests.items()}).T
            print(f"\nMedian % error, total / by age; {title}\n{errors.to_string(na_rep='')}")
        scores = pd.DataFrame({name: interval_scores(db, test) for name, test in (TUNED | UNSEEN).items()}).T
        print(f"\n80% intervals of auto\n{scores.round(1).to_string()}")
    return None


if __name__ == "__main__":
    main()
