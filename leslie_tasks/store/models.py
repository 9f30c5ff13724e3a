"""A finished chunk into the store, and which models are current."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.findings import Finding
from leslie_tasks.core.request import Outcome
from leslie_tasks.model.chunk import Control, ControlKey, Work
from leslie_tasks.regions.registry import Registry
from leslie_tasks.store.finding_log import FindingLog, details_json
from leslie_tasks.store.frames import append, chosen, insert, lent, next_id, query
from schemas.tables import SCHEMA as S


def built_models(con: Connection, dataset: str, regions: np.ndarray) -> pd.DataFrame:
    with chosen(con, regions) as these:
        where = f"dataset = ? AND fingerprint <> 0 AND region_id IN {these}"
        return query(con, f"SELECT model_id, fingerprint FROM {S}.models WHERE {where}", [dataset])


def store_screening(con: Connection, work: Work, log: FindingLog, given: list[int]) -> None:
    """The series' flags, and their findings. Old findings are shown again only for the sources `given` to this run."""
    series = work.held.series
    changed = series["flag"].astype("str").fillna("").to_numpy() != pd.Series(work.flags).fillna("").to_numpy()
    if changed.any():
        flags = pd.DataFrame({"series_id": series["series_id"][changed], "flag": pd.array(work.flags[changed], "str")})
        with lent(con, "flags", flags):
            con.execute(f"UPDATE {S}.series s SET flag = flags.flag FROM flags WHERE s.series_id = flags.series_id")
    if not work.about_series:
        return
    _locate_cells(con, [item for item in work.about_series if "cell" in item.details])
    with chosen(con, [item.series_id or 0 for item in work.about_series]) as these:
        sql = f"SELECT series_id, wording, details FROM {S}.findings WHERE model_id IS NULL AND series_id IN {these}"
        known = set(con.execute(sql).fetchall())
    is_new = [(item.series_id, item.key, details_json(item)) not in known for item in work.about_series]
    log.add([item for item, new in zip(work.about_series, is_new, strict=True) if new])
    for item, new in zip(work.about_series, is_new, strict=True):
        if not new and item.source_id in given:
            log.show(item)


def _locate_cells(con: Connection, items: list[Finding]) -> None:
    if not items:
        return
    with chosen(con, [item.series_id or 0 for item in items]) as these:
        sql = f"SELECT series_id, age_start, concat_ws('!', sheet, cell) FROM {S}.figures WHERE series_id IN {these}"
        cells = {(series_id, age): cell for series_id, age, cell in con.execute(sql).fetchall()}
    for item in items:  # the models' copies of the finding share its details
        assert isinstance(item.details, dict)
        item.details["cell"] = cells.get((item.series_id, item.details["age"]), "(no row)")


def store_models(
    con: Connection, work: Work, dataset: str, registry: Registry, log: FindingLog, outcome: Outcome
) -> pd.DataFrame:
    """Store a chunk's new models, but for those with an error. Returns every model asked for, with its model_id."""
    for regions, item in work.about_regions:
        log.show(item, partial(registry.name, regions[0]), len(regions))
    log.store(work.about_regions, "region_id")
    if not work.wanted:
        return pd.DataFrame()
    first = next_id(con, "models", "model_id")
    if "models" in work.tables:
        outcome.models_built += _store_new(con, work, dataset, registry, log, first)
    wanted = pd.concat(work.wanted, ignore_index=True)
    wanted = wanted.merge(built_models(con, dataset, wanted["region_id"].unique()), on="fingerprint")
    if len(old := wanted[wanted["model_id"] < first].drop_duplicates("model_id").set_index("model_id")):
        log.show_stored(old.index.to_numpy(), lambda at: registry.name(old["region_id"][at]))
    insert(con, "promotions", wanted[["model_id", "asked"]].assign(run_id=log.run_id))
    outcome.model_ids += wanted["model_id"].drop_duplicates().tolist()
    return wanted


def _store_new(con: Connection, work: Work, dataset: str, registry: Registry, log: FindingLog, first: int) -> int:
    models = work.tables["models"] = work.tables["models"].assign(run_id=np.int32(log.run_id), dataset=dataset)
    regions, methods = models["region_id"].to_numpy(), models["method"]
    errors = [(ids, item) for ids, item in work.about_models if log.graded(item).severity == "error"]
    kept = np.ones(len(models), dtype=bool)
    for ids, _ in errors:
        kept[ids] = False
    lasting = (first + np.cumsum(kept) - 1).astype(np.int32)
    for name, frame in work.tables.items():
        frame = frame if kept.all() else frame[kept[frame["model_id"].to_numpy()]]
        append(con, name, frame.assign(model_id=lasting[frame["model_id"].to_numpy()]))
    standing = [(ids[kept[ids]], item) for ids, item in work.about_models if kept[ids].any()]
    log.store([(regions[ids], item) for ids, item in errors], "region_id")
    log.store([(lasting[ids], item) for ids, item in standing], "model_id")

    def label(at: int) -> Callable[[], str]:
        return lambda: f"{registry.name(regions[at])} ({methods.iloc[at]})"

    for ids, item in (*errors, *standing):
        log.show(item, label(ids[0]), len(ids))
    return int(kept.sum())


def controls_from(con: Connection, parents: pd.DataFrame) -> dict[ControlKey, Control]:
    """The stored projections of models that `store_models` returned."""
    with chosen(con, parents["model_id"]) as these:
        rows = query(
            con,
            f"""SELECT model_id, age_start, female, male, unsexed AS total FROM {S}.projections
                WHERE model_id IN {these} AND step IS NOT NULL ORDER BY model_id, step, age_start""",
        )
    by_model, controls = dict(iter(rows.groupby("model_id"))), {}
    for model in parents.itertuples():
        own = by_model[model.model_id]
        starts = tuple(own["age_start"].unique().tolist())
        sexes = [sex for sex in ("female", "male", "total") if own[sex].notna().all()]
        persons = {sex: own[sex].to_numpy().reshape(-1, len(starts)) for sex in sexes}
        controls[model.region_id, model.asked, model.scenario, model.base_year] = Control(
            model.fingerprint, starts, persons
        )
    return controls


def settle_models(con: Connection, run_id: int, revised: np.ndarray) -> None:
    """Set is_current, is_stale and is_latest after a run that changed the figures of the regions `revised`."""
    with chosen(con, revised) as these:
        con.execute(
            f"""CREATE TEMP TABLE touched AS
                SELECT DISTINCT region_id FROM {S}.models WHERE region_id IN {these}
                OR model_id IN (SELECT model_id FROM {S}.promotions WHERE run_id = {run_id})
                OR model_id IN (SELECT model_id FROM {S}.inputs JOIN {S}.series USING (series_id)
                                WHERE region_id IN {these})"""
        )
    con.execute(
        f"""CREATE TEMP TABLE states AS
            WITH own AS (SELECT * FROM {S}.models WHERE region_id IN (FROM touched)),
            asked AS (SELECT p.* FROM {S}.promotions p SEMI JOIN own USING (model_id)),
            stale AS (
                SELECT DISTINCT model_id FROM own JOIN {S}.inputs USING (model_id) JOIN {S}.series s USING (series_id)
                LEFT JOIN (SELECT * FROM {S}.series WHERE is_current) now
                  ON now.dataset = s.dataset AND now.region_id = s.region_id AND now.measure = s.measure
                 AND now.sex = s.sex AND now.year = s.year AND now.digest = s.digest
                WHERE own.run_id < {run_id}
                  AND (now.series_id IS NULL OR (now.flag IS NOT NULL AND own.method <> 'classic'))),
            ranked AS (
                SELECT model_id, dataset, region_id, scenario, base_year,
                       fingerprint <> 0 AND row_number() OVER (
                           PARTITION BY dataset, region_id, method, scenario, base_year
                           ORDER BY fingerprint <> 0 DESC, last_asked DESC, model_id DESC) = 1 AS is_current,
                       fingerprint = 0 OR model_id IN (FROM stale) AS is_stale
                FROM own JOIN (SELECT model_id, max(run_id) AS last_asked FROM asked GROUP BY 1) USING (model_id)),
            latest AS (
                SELECT model_id FROM ranked JOIN asked USING (model_id) WHERE is_current AND NOT is_stale
                QUALIFY row_number() OVER (PARTITION BY dataset, region_id, scenario, asked.asked
                                           ORDER BY run_id DESC, base_year DESC) = 1)
            SELECT model_id, is_current, is_stale, model_id IN (FROM latest) AS is_latest FROM ranked;
            UPDATE {S}.models m SET is_current = t.is_current, is_stale = t.is_stale, is_latest = t.is_latest
            FROM states t WHERE t.model_id = m.model_id;
            DROP TABLE states; DROP TABLE touched"""
    )
