"""The store's format: creating it, refusing a newer one, and migrating an older one."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.messages import Message
from leslie_tasks.store.quoting import sql_literal
from schemas.all_views import VIEWS
from schemas.fields import FIELDS
from schemas.tables import SCHEMA, TABLES

FORMAT_VERSION = 3
_ROUNDING_ERROR = 1e-9  # as a share of a total


def _to_format_2(con: Connection) -> None:
    """Older counts keep the usual date. Older models answer for their last step, and lack the new figures."""
    con.execute(
        f"""ALTER TABLE {SCHEMA}.series ADD reference_date DATE;
            ALTER TABLE {SCHEMA}.models ADD nrr DOUBLE;
            ALTER TABLE {SCHEMA}.models ADD momentum_closed DOUBLE;
            ALTER TABLE {SCHEMA}.models ADD horizon_year SMALLINT;
            ALTER TABLE {SCHEMA}.stable ADD class_harvest DOUBLE;
            ALTER TABLE {SCHEMA}.stable ADD class_yield DOUBLE;
            UPDATE {SCHEMA}.models SET horizon_year = base_year + steps * step_years"""
    )
    con.execute(";".join(TABLES[name].ddl for name in ("components", "controls", "transients")))


def _to_format_3(con: Connection) -> None:
    """Older models kept only their first step's rates. Where the rates are constant, those are every step's.

    `rates_vary` speaks of the females alone. The males' rates count as constant only if the first step's rates give
    the stored total of males in every step.
    """
    con.execute(f"ALTER TABLE {SCHEMA}.promotions RENAME TO model_requests; {TABLES['later_rates'].ddl}")
    con.execute(
        f"""INSERT INTO {SCHEMA}.later_rates
            WITH constant AS (SELECT model_id, sex, steps FROM {SCHEMA}.models WHERE NOT rates_vary),
            males AS (FROM {SCHEMA}.rates SEMI JOIN constant USING (model_id) WHERE sex = 'male'),
            totals AS (
                SELECT model_id, step, sum(male) AS stored, sum(a * female + b * male) AS of_next_step
                FROM {SCHEMA}.projections JOIN males USING (model_id, age_start) WHERE step IS NOT NULL GROUP BY ALL),
            males_vary AS (
                SELECT model_id FROM totals
                QUALIFY abs(stored - lag(of_next_step) OVER (PARTITION BY model_id ORDER BY step))
                        > {_ROUNDING_ERROR} * stored)
            SELECT model_id, unnest(range(2, steps + 1)), age_start, own.a, own.b, males.a, males.b
            FROM constant JOIN {SCHEMA}.rates own USING (model_id, sex) LEFT JOIN males USING (model_id, age_start)
            WHERE model_id NOT IN (FROM males_vary)"""
    )


# MIGRATIONS[n] takes the tables from format n to n + 1. It runs on the working copy, so a failure loses nothing.
# Views need none: they are made again whenever their definitions differ from the stored ones.
MIGRATIONS: dict[int, Callable[[Connection], None]] = {1: _to_format_2, 2: _to_format_3}


def _views_digest() -> str:
    return hashlib.sha256(repr((VIEWS, FIELDS)).encode()).hexdigest()


def stamp(con: Connection, db: Path) -> tuple[int, str] | None:
    """The format version and views digest; None for a database that is not yet a store."""
    found = con.execute(
        "SELECT 1 FROM duckdb_tables() WHERE database_name = current_database() "
        f"AND schema_name = '{SCHEMA}' AND table_name = 'meta'"
    )
    if not found.fetchall():
        return None
    version = con.execute(f"SELECT format_version FROM {SCHEMA}.meta").fetchall()[0][0]
    if version > FORMAT_VERSION:
        raise LeslieError(Message("store-newer", db=db, found=version, known=FORMAT_VERSION))
    return version, con.execute(f"SELECT views_digest FROM {SCHEMA}.meta").fetchall()[0][0]


def is_outdated(con: Connection, db: Path) -> bool:
    """Whether a store needs `upgrade` before it is read. Raises for a newer store or another kind of database."""
    found = stamp(con, db)
    if found is None:
        raise LeslieError(Message("store-is-other-database", db=db))
    return found != (FORMAT_VERSION, _views_digest())


def is_this_format(con: Connection, db: Path) -> bool:
    found = stamp(con, db)
    return found is not None and found[0] == FORMAT_VERSION


def upgrade(con: Connection, db: Path) -> None:
    """Bring a database, empty or older, to the present format."""
    found = stamp(con, db)
    if found == (FORMAT_VERSION, _views_digest()):
        return
    con.begin()
    if found is None:
        _create_tables(con, db)
    else:
        for version in range(found[0], FORMAT_VERSION):
            MIGRATIONS[version](con)
    _create_views(con)
    con.execute(f"DELETE FROM {SCHEMA}.meta")
    con.execute(f"INSERT INTO {SCHEMA}.meta VALUES ({FORMAT_VERSION}, '{_views_digest()}')")
    con.commit()


def _create_tables(con: Connection, db: Path) -> None:
    present = con.execute("SELECT lower(table_name) FROM information_schema.tables WHERE table_schema = 'main'")
    if taken := {name for (name,) in present.fetchall()} & {view.name for view in VIEWS}:
        raise LeslieError(Message("store-names-taken", db=db, names=sorted(taken)))
    con.execute(f"CREATE SCHEMA {SCHEMA}; CREATE TABLE {SCHEMA}.meta (format_version INTEGER, views_digest VARCHAR)")
    con.execute(";".join(table.ddl for table in TABLES.values()))


def _create_views(con: Connection) -> None:
    con.execute(";".join(f"CREATE OR REPLACE VIEW main.{view.name} AS {view.sql}" for view in VIEWS))
    listing = con.execute(
        """SELECT table_name, list(column_name) FROM duckdb_columns()
           WHERE database_name = current_database() AND schema_name = 'main' GROUP BY 1"""
    )
    columns, comments = dict(listing.fetchall()), []
    for view in VIEWS:
        comments.append(f"COMMENT ON VIEW main.{view.name} IS {sql_literal(view.description)}")
        for column in columns[view.name]:
            comments.append(f'COMMENT ON COLUMN main.{view.name}."{column}" IS {sql_literal(view.describe(column))}')
    # A comment has no plan to optimise, and there are hundreds of them.
    con.execute(";".join(["PRAGMA disable_optimizer", *comments, "PRAGMA enable_optimizer"]))
