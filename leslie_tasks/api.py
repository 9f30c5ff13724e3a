"""`run` for Python programs, and the frames that it returns."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from leslie_tasks.config_file import DEFAULT_STORE, beside, configured_store
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.exit_status import FAILED
from leslie_tasks.core.findings import FindingList, errors_among
from leslie_tasks.core.hints import Hints
from leslie_tasks.core.language import Language
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.options import from_keywords, options_of
from leslie_tasks.core.parsing import settings_from
from leslie_tasks.core.request import (
    DEFAULT_DATASET,
    MOST_ERRORS_QUOTED,
    Input,
    Job,
    NamedFiles,
    Outcome,
    Request,
    RunError,
    regions_named,
)
from leslie_tasks.core.settings import Scenario
from leslie_tasks.ingest.layout.reader import check_hints
from leslie_tasks.present.report.of_run import report_run
from leslie_tasks.present.safe_files import check_report_path
from leslie_tasks.runs.direct import execute
from leslie_tasks.stages.fetch import Tables, inputs_from
from leslie_tasks.store.access import exists, reading
from leslie_tasks.store.frames import chosen, in_reading_order, query
from leslie_tasks.store.temporary import is_temporary, store_at
from schemas.growth_curves import GROWTH_CURVES
from schemas.planning_views import PLANNING_VIEWS
from schemas.tables import SCHEMA
from schemas.views import STAGE_VIEWS

_READ_AT_ONCE = 600  # models
_VIEWS = (*STAGE_VIEWS, *PLANNING_VIEWS, GROWTH_CURVES)


def default_db() -> Path:
    return Path(os.environ.get("LESLIE_DB") or configured_store() or DEFAULT_STORE)


def run_request(
    paths: Tables | None = (),
    db: Path | str | None = None,
    *,
    dataset: str = DEFAULT_DATASET,
    region: str | Sequence[str] | None = None,
    strict: bool = False,
    report: Path | str | None = None,
    lang: str = "en",
    config: Path | str | None = None,
    **options: Any,
) -> Request:
    """The request that `leslie run` makes. `options` are its other flags: as_year=2020, tfr={2040: 1.8}.

    With `config`, a leslie.toml, paths are relative to that file, and its store and scenarios are used.
    """
    hints = check_hints(from_keywords(Hints, options))
    inputs = inputs_from(() if paths is None else paths, dataset, hints)
    if config:
        from leslie_tasks.refresh.config import load_config

        project = load_config(config)
        inputs = [_beside(project.path, item) for item in inputs]
        db = db if is_temporary(db) else beside(project.path, str(db or project.store))
        report = report and beside(project.path, str(report))
    if report:
        check_report_path(Path(report))
    of_files = {item.keyword for item in options_of(Hints)}
    of_models = {name: value for name, value in options.items() if name not in of_files}
    settings = settings_from(of_models, partial(_defined_scenarios, config))
    db = db or default_db()
    has_store = not is_temporary(db) and exists(db)
    if not (inputs or has_store):
        raise LeslieError(Message("store-missing-no-files", db=db))
    job = Job(dataset, settings, "loaded" if inputs else "all", regions_named(region))
    out = Path(report) if report else None
    return Request(db, inputs, [job], strict=strict, report=out, lang=Language(lang).code)


def _beside(config: Path, item: NamedFiles | Input) -> NamedFiles | Input:
    """The same input, with its paths taken as relative to leslie.toml."""
    return (
        replace(item, paths=[beside(config, str(path)) for path in item.paths])
        if isinstance(item, NamedFiles)
        else item
    )


def _defined_scenarios(config: Path | str | None) -> Mapping[str, Scenario]:
    from leslie_tasks.refresh.config import defined_scenarios

    return defined_scenarios(config)


class Result(Mapping[str, pd.DataFrame]):
    """A run's rows of each view, by attribute or by key: `result.models`, `result["projections"]`.

    A large run has tens of millions of rows, so its frames are read from the store only when first used.
    """

    def __init__(self, db: Path | str, outcome: Outcome) -> None:
        self.db, self.outcome = Path(db).resolve(), outcome
        self.run_id, self.exit_status = outcome.run_id, outcome.exit_status
        self._frames: dict[str, pd.DataFrame] = {}

    def __iter__(self) -> Iterator[str]:
        return (view.name for view in _VIEWS)

    def __len__(self) -> int:
        return len(_VIEWS)

    def __contains__(self, name: object) -> bool:
        return any(view.name == name for view in _VIEWS)

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in self:
            raise AttributeError(f"There is no view {name!r}. The views are {', '.join(self)}.")
        return self[name]

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self:
            raise KeyError(name)
        if name not in self._frames:
            self.read([name])
        return self._frames[name]

    def read(self, names: Iterable[str]) -> None:
        """Fetch these views now, so that they no longer depend on the store."""
        ids = self.outcome.model_ids, self.outcome.source_ids
        with reading(self.db) as con, chosen(con, ids[0]) as models, chosen(con, ids[1]) as given:
            for name in names:
                columns = con.sql(f"FROM {name}").columns
                where = self._rows(name, columns, models, given)
                self._frames[name] = query(con, f"FROM {name} WHERE {where} ORDER BY {in_reading_order(columns)}")

    def _rows(self, name: str, columns: list[str], models: str, given: str) -> str:
        if name == "findings":
            return f"run_id = {self.run_id} OR model_id IN {models} OR (model_id IS NULL AND source_id IN {given})"
        if name == "regions":
            return f"""region_id IN (SELECT region_id FROM models WHERE model_id IN {models}
                       UNION SELECT region_id FROM {SCHEMA}.series WHERE source_id IN {given})"""
        if name == GROWTH_CURVES.name:
            return f"""(dataset, region_id) IN (
                SELECT (dataset, region_id) FROM models WHERE model_id IN {models}
                UNION SELECT (dataset, region_id) FROM {SCHEMA}.series WHERE source_id IN {given}
                UNION SELECT (settings->>'dataset', region_id) FROM runs JOIN findings USING (run_id)
                      WHERE run_id = {self.run_id} AND code = 'growth-curves-only')"""
        if "model_id" in columns:
            return f"model_id IN {models}"
        if "source_id" in columns:
            return f"source_id IN (FROM {given} UNION SELECT source_id FROM lineage WHERE model_id IN {models})"
        return f"run_id = {self.run_id}"


class NothingDone(RunError):
    """Everything that a run was given was refused."""


def finished(db: Path | str, outcome: Outcome, *, read_now: bool = False) -> Result:
    """The result of a run. With `read_now` all its views are read at once, so it no longer needs the store.

    A program cannot see an exit status. So a run that did nothing raises, and one that refused something warns.
    """
    errors = errors_among(outcome.findings)
    if outcome.exit_status == FAILED:
        raise NothingDone(FindingList(errors[:MOST_ERRORS_QUOTED]), outcome)
    if errors:
        warnings.warn(f"Part of the input was refused; see .findings. {errors[0].labelled}", stacklevel=3)
    result = Result(db, outcome)
    if read_now:
        result.read(result)
    return result


def run(
    paths: Tables | None = (), db: Path | str | None = None, *, monitor: Monitor | None = None, **options: Any
) -> Result:
    """Load tables and model their regions, as `leslie run --direct` does.

    `paths` is a file, a folder or a DataFrame; a list of those; or a mapping of names to DataFrames. With
    `db=":memory:"` no store is kept. Options are named like the command's flags: method="classic", as_region="Banten".
    """
    asked = run_request(paths, db, **options)
    with store_at(asked.db) as store:
        request = replace(asked, db=store)
        outcome = execute(request, monitor)
        report_run(request, outcome, monitor)
        return finished(store, outcome, read_now=is_temporary(asked.db) or len(outcome.model_ids) <= _READ_AT_ONCE)
