"""`leslie backtest`: choose the years, keep later figures from the fit, and store the errors."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.findings import Finding
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.request import Job, Outcome, Request
from leslie_tasks.core.settings import AUTO, Settings
from leslie_tasks.model.age_classes import Classes, parse_layout
from leslie_tasks.model.backtest.breaks import without_breaks
from leslie_tasks.model.backtest.scoring import BASELINES, Years, baseline_errors, counts_in, method_errors
from leslie_tasks.model.chunk import Chunk, in_chunks
from leslie_tasks.model.plan import LONGEST_GAP, YOUNGEST_OPEN_AGE
from leslie_tasks.runs.direct import build
from leslie_tasks.store.access import reading, writing
from leslie_tasks.store.datasets import StoredDataset
from leslie_tasks.store.finding_log import FindingLog
from leslie_tasks.store.frames import insert, next_id, query
from leslie_tasks.store.region_rows import load_registry
from leslie_tasks.store.run_rows import record_run
from leslie_tasks.store.targets import targets_of
from schemas.vocabulary import CLASSIC, METHODS

CANDIDATES = (AUTO, *sorted(set(METHODS) - {CLASSIC}))
_WIDTH = 5  # of the classes that are scored, and the shortest span that is tested by default
_OLDEST_COMPARED = 75  # BPS's open class; above it censuses misreport ages badly


def backtest(
    db: Path | str, job: Job, targets: Sequence[int] = (), ahead: int | None = None, monitor: Monitor | None = None
) -> pd.DataFrame:
    """Store and return the rows of `backtests`; `.attrs["findings"]` says which regions were left out.

    With no target year it is the latest count that follows another of its region.
    """
    request, monitor = Request(db, jobs=[job], command="backtest"), monitor or Monitor()
    with reading(db, monitor):  # a back-test must not create a store
        pass
    with writing(db, monitor) as con:
        dataset = StoredDataset(con, job.dataset, load_registry(con))
        regions = targets_of(dataset, job, dataset.regions())[0]
        counts = dataset.series("measure = 'population' AND layout <> ''")
        counts = counts[counts["region_id"].isin(regions)]
        counted = sorted(set(counts["year"].tolist()))
        if len(counted) < 2:
            raise LeslieError(Message("backtest-too-few-years", dataset=job.dataset, count=len(counted)))
        frames, left_out = list[pd.DataFrame](), list[Finding]()
        for target in dict.fromkeys(targets or [_latest_recount(counts) or counted[-1]]):
            years = _years(_counted_beside(counts, target) or counted, target, ahead, job.settings)
            grid = _grid(counts[counts["year"].isin([years.base, target])]["layout"], job.settings)
            for errors, findings in _errors(dataset, regions, job.settings, years, grid, monitor):
                frames, left_out = [*frames, errors], [*left_out, *findings]
        if not any(len(frame) for frame in frames):
            reason = Message("backtest-no-region")
            raise LeslieError(Message("two-sentences", first=left_out[0], second=reason) if left_out else reason)
        outcome = Outcome(next_id(con, "runs", "run_id"))
        rows = pd.concat(frames, ignore_index=True).assign(run_id=outcome.run_id, dataset=job.dataset)
        insert(con, "backtests", rows)
        record_run(con, request, outcome)
        FindingLog(con, outcome.run_id).add(left_out)
        stored = query(con, f"FROM backtests WHERE run_id = {outcome.run_id}")
        stored.attrs["findings"] = left_out
        return stored


def _latest_recount(counts: pd.DataFrame) -> int | None:
    years = counts.groupby("region_id")["year"].agg(["min", "max"])
    return max(years["max"][years["max"] > years["min"]].tolist(), default=None)


def _counted_beside(counts: pd.DataFrame, target: int) -> list[int]:
    """The years of those regions that were counted in `target`. Another region's years could not be tested."""
    tested = counts["region_id"][counts["year"] == target]
    return sorted(set(counts["year"][counts["region_id"].isin(tested)].tolist()))


def _years(counted: list[int], target: int, ahead: int | None, settings: Settings) -> Years:
    """By default the base is the last count five years or more before the target that has a count before it."""
    if settings.base_year == "all":
        raise UsageError(Message("backtest-one-base-year"))
    before = [year for year in counted if year < target]
    paired = [year for year in before[1:] if year > (settings.from_year or 0)] or before
    default = max([year for year in paired if year <= target - _WIDTH] or paired[:1], default=None)
    base = target - ahead if ahead else settings.base_year or default
    for year in (target, base, settings.from_year or base):
        if year not in counted or (base or target) >= target:
            raise LeslieError(Message("backtest-years-not-counted", target=target, years=counted))
    assert base is not None
    earlier = [year for year in before if year < base]
    near = [year for year in earlier if base - year <= LONGEST_GAP] or earlier
    first = settings.from_year or min(near, key=lambda year: (abs(base - _WIDTH - year), year), default=None)
    if first is None or first == base:
        return Years((), base, target)
    oldest = min((year for year in earlier if year < first), key=lambda y: abs(2 * first - base - y), default=None)
    return Years((first,) if oldest is None else (oldest, first), base, target)


def _grid(layouts: pd.Series, settings: Settings) -> Classes:
    """Five-year classes up to the youngest open class, so that every region is scored alike."""
    ages = [int(parse_layout(text).classes.edges[-1]) for text in layouts.unique()]
    return Classes.grid(
        _WIDTH, min([settings.open_age or _OLDEST_COMPARED, *(a for a in ages if a >= YOUNGEST_OPEN_AGE)])
    )


def _errors(
    dataset: StoredDataset, regions: np.ndarray, settings: Settings, years: Years, grid: Classes, monitor: Monitor
) -> Iterator[tuple[pd.DataFrame, list[Finding]]]:
    fitting = replace(settings, base_year=years.base, until=years.target, yearly=True)
    pieces = in_chunks(regions, replace(fitting, until=None, steps=(years.target - years.base) // _WIDTH))
    for piece in monitor.track(pieces, len(pieces), Message("progress-backtesting", year=years.target)):
        # The fit, and the checks that choose its inputs, see nothing dated after the base year.
        known, links = dataset.figures(piece, where=f"coalesce(year_end, year) <= {years.base}")
        every = dataset.figures(piece, where=f"measure = 'population' AND year <= {years.target}")[0]
        truth = counts_in(every, grid)
        built, scored = build(Chunk(dataset.name, fitting, known, links)), list[pd.DataFrame]()
        if (sound := built.sound()).any():
            models = built.tables["models"][sound[built.tables["models"]["model_id"]]]
            models = built.requested[["asked", "fingerprint"]].merge(models, on="fingerprint")
            scored += method_errors(models, built.tables, truth, years.target, grid)
        scored += baseline_errors(counts_in(known, grid), truth, years, piece)
        if scored := [frame for frame in scored if len(frame)]:
            errors = pd.concat(scored, ignore_index=True).assign(base_year=years.base, target_year=years.target)
            yield without_breaks(errors, every)


def summary(rows: pd.DataFrame) -> pd.DataFrame:
    """Median errors and mean coverage for each sex and candidate."""
    order = {name: place for place, name in enumerate(dict.fromkeys((*CANDIDATES, *METHODS, *BASELINES)))}
    return (
        rows.assign(total_covered=rows["total_covered"].astype("float"))
        .groupby(["sex", "candidate"])
        .agg(
            tests=("actual", "size"),
            total=("total_error_percent", "median"),
            by_age=("age_error_percent", "median"),
            totals_covered=("total_covered", "mean"),
            classes_covered=("classes_covered", "mean"),
        )
        .sort_index(key=lambda level: level.map(order) if level.name == "candidate" else level)
    )
