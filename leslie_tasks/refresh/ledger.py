"""The ledger records what each inbox file and WebAPI response held when a refresh last read it.

The table `sources` is not enough for this: it has no row for a copy of a file, or for a file that was refused.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.catalogue import catalogue
from leslie_tasks.core.findings import Finding
from leslie_tasks.core.version import code_version
from leslie_tasks.refresh.inbox import Key
from schemas.tables import SCHEMA as S
from schemas.tables import TABLES


@dataclass(frozen=True)
class Entry:
    """What the ledger knows about one input."""

    content_key: str
    hints: str
    errors: tuple[Finding, ...] = ()
    context: str = ""  # the code version that read it; if it was refused, `context_of_refusals`
    since: int = 0  # a source id; sources with a lower id came from an earlier version of the file

    @property
    def disputed(self) -> bool:
        """Whether it was refused because another source gives different figures."""
        return any(item.key == "sources-disagree" for item in self.errors)


def read(con: Connection) -> dict[Key, Entry]:
    rows = con.execute(f"FROM {S}.ledger").fetchall()
    return {
        (dataset, path): Entry(content_key, hints, _findings(errors), seen_in, since)
        for dataset, path, content_key, hints, errors, seen_in, since in rows
    }


def _findings(text: str) -> tuple[Finding, ...]:
    """The stored errors. One whose wording this version no longer has is replaced by a general one."""
    items = (Finding(key, details, raised_to="error") for key, details in json.loads(text))
    return tuple(
        item if item.key in catalogue("findings") else Finding("refused-before", raised_to="error") for item in items
    )


def write(con: Connection, entries: Mapping[Key, Entry], gone: Iterable[Key]) -> None:
    """Add or replace `entries`, and remove the entries of the inputs in `gone`."""
    import pandas as pd

    from leslie_tasks.store.frames import insert, registered

    if replaced := [*entries, *gone]:
        with registered(con, "replaced", pd.DataFrame(replaced, columns=["dataset", "path"])):
            con.execute(f"DELETE FROM {S}.ledger l USING replaced r WHERE l.dataset = r.dataset AND l.path = r.path")
    rows = []
    for key, entry in entries.items():
        errors = json.dumps([(item.key, json.loads(item.details_json)) for item in entry.errors])
        rows.append((*key, entry.content_key, entry.hints, errors, entry.context, entry.since))
    insert(con, "ledger", pd.DataFrame(rows, columns=list(TABLES["ledger"].columns)))


def context_of_refusals(con: Connection, strict: bool) -> str:
    """A fingerprint of everything outside a file that decides whether it is refused.

    While the fingerprint stays the same, reading a refused file again would give the same errors.
    """
    digests = ", ".join(f"(SELECT sum(hash(t)) FROM {S}.{table} t)" for table in ("regions", "aliases", "sources"))
    return repr((code_version(), strict, *con.execute(f"SELECT {digests}").fetchall()[0]))
