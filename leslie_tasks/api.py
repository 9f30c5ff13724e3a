"""`run` for Python programs, and the frames that it returns."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from leslie_tasks.config_file import DEFAULT_STORE, configured_store
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.request import DEFAULT_DATASET, Job, Outcome, Request, file_inputs
from leslie_tasks.core.settings import settings_from
from leslie_tasks.ingest.contract import Hints
from leslie_tasks.runs.session import execute
from leslie_tasks.store.access import reading
from leslie_tasks.store.frames import chosen, query
from schemas.tables import SCHEMA
from schemas.views import STAGE_VIEWS

Paths = Path | str | Iterable[Path | str]

_ORDER = "model_id source_id region_id measure sex year age_start rank row_index col_index power run_id".split()  # noqa: SIM905
_READ_AT_ONCE = 600  # models


def default_db() -> Path:
    return Path(os.environ.get("LESLIE_DB") or configured_store() or DEFAULT_STORE)


def run_request(
    paths: Paths = (),
    db: Path | str | None = None,
    *,
    dataset: str = DEFAULT_DATASET,
    region: str | Sequence[str] | None = None,
    strict: bool = False,
    **options: Any,
) -> Request:
    """The request that `leslie run` makes. `options` are its other flags: as_year=2020, sheet="A", method="all"."""
    names = {field.name: field.name if field.name == "sheet" else f"as_{field.name}" for field in fields(Hints)}
    hints = Hints(**{name: options.pop(flag, None) for name, flag in names.items()})
    settings = settings_from(**options)
    paths = [paths] if isinstance(paths, str | Path) else list(paths)
    inputs, findings = file_inputs(paths, dataset, hints)
    regions = (region,) if isinstance(region, str) else tuple(region or ())
    db = db or default_db()
    if not paths and not Path(db).exists():
        raise LeslieError(f"There is no store at {db}. Name the files to load: leslie run FILE...")
    job = Job(dataset, settings, "loaded" if paths else "all", regions)
    return Request(db, inputs, [job], strict=strict, findings=findings)


class Result(Mapping[str, pd.DataFrame]):
    """A run's rows of each view, by attribute or by key: `result.models`, `result["projections"]`.

    A large run has tens of millions of rows, so its frames are read from the store only when first used.
    """

    def __init__(self, db: Path | str, outcome: Outcome) -> None:
        self.db, self.outcome = Path(db).resolve(), outcome
        self.run_id, self.exit_status = outcome.run_id, outcome.exit_status
        self._frames: dict[str, pd.DataFrame] = {}

    def __iter__(self) -> Iterator[str]:
        return (view.name for view in STAGE_VIEWS)

    def __len__(self) -> int:
        return len(STAGE_VIEWS)

    def __contains__(self, name: object) -> bool:
        return any(view.name == name for view in STAGE_VIEWS)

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
                where, order = self._rows(name, columns, models, given), [key for key in _ORDER if key in columns]
                self._frames[name] = query(con, f"FROM {name} WHERE {where} ORDER BY {', '.join(order)}")

    def _rows(self, name: str, columns: list[str], models: str, given: str) -> str:
        if name == "findings":
            return f"run_id = {self.run_id} OR model_id IN {models} OR (model_id IS NULL AND source_id IN {given})"
        if name == "regions":
            return f"""region_id IN (SELECT region_id FROM models WHERE model_id IN {models}
                       UNION SELECT region_id FROM {SCHEMA}.series WHERE source_id IN {given})"""
        if "model_id" in columns:
            return f"model_id IN {models}"
        if "source_id" in columns:
            return f"source_id IN (FROM {given} UNION SELECT source_id FROM lineage WHERE model_id IN {models})"
        return f"run_id = {self.run_id}"


class NothingDone(LeslieError):
    """Everything that a run was given was refused."""

    def __init__(self, message: str, outcome: Outcome | None = None) -> None:
        super().__init__(message)
        self.outcome = outcome


def finished(db: Path | str, outcome: Outcome) -> Result:
    """A program cannot see an exit status: a run that did nothing raises, and one that refused something warns."""
    errors = [
        f"{item.label}: {item.message}".removeprefix(": ") for item in outcome.findings if item.severity == "error"
    ]
    if outcome.exit_status == 1:
        raise NothingDone("\n".join(errors[:10]), outcome)
    if errors:
        warnings.warn(f"Part of the input was refused; see .findings. {errors[0]}", stacklevel=3)
    return Result(db, outcome)


def run(paths: Paths = (), db: Path | str | None = None, **options: Any) -> Result:
    """What `leslie run --direct` does. Options are named like its flags: method="classic", as_region="Banten"."""
    request = run_request(paths, db, **options)
    result = finished(request.db, execute(request))
    if len(result.outcome.model_ids) <= _READ_AT_ONCE:
        result.read(result)
    return result
