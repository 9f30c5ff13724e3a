"""Running a user's SQL so that it can write nothing. A read-only connection guards the store, but not other files.

A statement's type does not tell: `WITH t AS (COPY ... TO 'x') FROM t` is a SELECT, and a PIVOT is not. Nor does its
plan, since planning a PIVOT already runs part of it. So each question is put to DuckDB's parser, which runs nothing.
"""

from __future__ import annotations

import os
import re
import tempfile
from itertools import pairwise
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection
from duckdb import StatementType

from leslie_tasks.core.errors import LeslieError, UsageError

_ANALYSE = ("analyze", "analyse")
_WRITING_VERBS = ("copy", "insert", "update", "delete", "merge")  # those that a WITH clause may hold
_RUNS_UNSEEN_SQL = re.compile("execute_serialized_sql|create_external_resource|destroy_external_resource")
_QUERY_OF_A_LITERAL = re.compile(r"""\bquery"? \( '(?:[^']|'')*' \)""")
_QUERY = re.compile(r'\bquery"?\s*\(')


def execute_read_only(con: Connection, sql: str) -> None:
    """Leaves the last statement's rows in `con`, whose settings are locked from then on."""
    statements = [_tokens(statement.query) for statement in con.extract_statements(sql)]
    if not statements:
        raise UsageError('The query is empty. Try: leslie sql "SELECT * FROM models"')
    if not all(_only_reads(con, tokens) for tokens in statements):
        raise LeslieError(
            "leslie sql is read-only: it runs SELECT, PIVOT and the like. To keep a result, add --format csv > FILE. "
            "Use a DuckDB client to write."
        )
    spill = Path(tempfile.gettempdir(), f"leslie-{os.urandom(6).hex()}")  # DuckDB makes and removes it, if need be
    con.execute("SET temp_directory = '{}'".format(str(spill).replace("'", "''")))
    if any(map(_runs_unseen_sql, statements)):
        con.execute("SET disabled_filesystems = 'LocalFileSystem'")
    con.execute("SET lock_configuration = true")  # or enable_logging() and enable_profiling() would write files
    con.execute(sql)


def _tokens(statement: str) -> list[str]:
    """Each with the space that follows it, and without comments or the closing semicolon."""
    data, found = statement.encode(), duckdb.tokenize(statement)
    spans = pairwise([*(start for start, _ in found), len(data)])
    tokens: list[str] = []
    for (start, end), (_, kind) in zip(spans, found, strict=True):
        text = data[start:end].decode()
        if kind != duckdb.token_type.comment and _word(text) != ";":
            tokens.append(text)
        elif tokens:
            tokens[-1] += "\n"
    return tokens


def _word(token: str) -> str:
    return token.strip().lower()


def _type_of(con: Connection, tokens: list[str]) -> StatementType | None:
    """None if they are no statement."""
    try:
        return con.extract_statements("".join(tokens))[0].type
    except (duckdb.Error, IndexError):
        return None


def _only_reads(con: Connection, tokens: list[str]) -> bool:
    kind = _type_of(con, tokens)
    if _word(tokens[0]) == "explain":
        start = _start_of_explained(con, tokens)
        runs_it = any(word in _word(token) for token in tokens[:start] for word in _ANALYSE)
        if kind == StatementType.EXPLAIN and not runs_it:
            return True
        return start < len(tokens) and _only_reads(con, tokens[start:])
    if kind == StatementType.MULTI:  # it holds a PIVOT, and is a query if it can be a subquery
        is_query = _type_of(con, ["FROM (", *tokens, ")"]) is not None
    else:
        is_query = kind == StatementType.SELECT
    # A column may be called `copy`. In quotes the word is still a name, but no longer a verb.
    verbs_quoted = [f'"{_word(token)}" ' if _word(token) in _WRITING_VERBS else token for token in tokens]
    return is_query and _type_of(con, verbs_quoted) is not None


def _start_of_explained(con: Connection, tokens: list[str]) -> int:
    """Where EXPLAIN's own options end."""
    starts = (start for start in range(1, len(tokens)) if _word(tokens[start]) not in _ANALYSE)
    return next((start for start in starts if _type_of(con, tokens[start:]) is not None), len(tokens))


def _runs_unseen_sql(tokens: list[str]) -> bool:
    """SQL that is put together as the query runs cannot be checked beforehand, and so gets no files at all."""
    text = " ".join(map(_word, tokens))
    return bool(_RUNS_UNSEEN_SQL.search(text)) or len(_QUERY.findall(text)) > len(_QUERY_OF_A_LITERAL.findall(text))
