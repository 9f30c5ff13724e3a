"""Running a user's SQL so that it can write nothing. A read-only connection guards the store, but not other files.

A statement's type does not show whether it writes: `WITH t AS (COPY ... TO 'x') FROM t`
is a SELECT, and a PIVOT is not. We cannot inspect its plan either, since planning a PIVOT already runs part of it.
So we ask only DuckDB's parser, which runs nothing.
"""

from __future__ import annotations

import os
import tempfile
from itertools import accumulate, pairwise
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection as Connection
from duckdb import StatementType

from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.messages import Message
from leslie_tasks.store.quoting import sql_literal

_ANALYSE = ("analyze", "analyse")
_WRITING_VERBS = ("copy", "insert", "update", "delete", "merge")  # those that a WITH clause may hold
_RUNS_UNCHECKABLE_SQL = ("json_execute_serialized_sql", "create_external_resource", "destroy_external_resource")
_SUBQUERY = '"type":"SUBQUERY"'  # in a serialised statement


class _Uncheckable(Exception):
    """The statement runs SQL that cannot be checked beforehand, and so gets no files at all."""


def execute_read_only(con: Connection, sql: str) -> None:
    """Run `sql` if it only reads. The last statement's rows are left in `con`, whose settings are then locked."""
    statements = [_tokens(statement.query) for statement in con.extract_statements(sql)]
    if not statements:
        raise UsageError(Message("sql-empty"))
    if not all(_only_reads(con, tokens) for tokens in statements):
        raise LeslieError(Message("sql-read-only"))
    spill = Path(tempfile.gettempdir(), f"leslie-{os.urandom(6).hex()}")  # DuckDB makes and removes it, if need be
    con.execute(f"SET temp_directory = {sql_literal(str(spill))}")
    try:
        spelt_out = [_with_queries_spelt_out(con, tokens) for tokens in statements]
        if spelt_out != statements:
            sql = ";".join(map("".join, spelt_out))
    except _Uncheckable:
        con.execute("SET disabled_filesystems = 'LocalFileSystem'")
    con.execute("SET lock_configuration = true")  # or enable_logging() and enable_profiling() would write files
    con.execute(sql)


def _tokens(statement: str) -> list[str]:
    """Split the statement into tokens that keep the space after them. Comments and the semicolon are dropped."""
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
    """Return the type of the statement that the tokens make, or None if they do not make one."""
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
    """Return the index of the first token after EXPLAIN and its options."""
    starts = (start for start in range(1, len(tokens)) if _word(tokens[start]) not in _ANALYSE)
    return next((start for start in starts if _type_of(con, tokens[start:]) is not None), len(tokens))


def _with_queries_spelt_out(con: Connection, tokens: list[str]) -> list[str]:
    """Replace the argument of each `query(...)` by its value, so that the text that runs is the text checked."""
    words = [_word(token).strip('"') for token in tokens]
    if any(word in _RUNS_UNCHECKABLE_SQL for word in words):
        raise _Uncheckable
    start = next((at + 2 for at, pair in enumerate(pairwise(words)) if pair == ("query", "(")), None)
    if start is None:
        return tokens
    depths = accumulate((word == "(") - (word == ")") for word in map(_word, tokens[start:]))
    end = start + list(depths).index(-1)
    inner = _with_queries_spelt_out(con, _statement_made_by(con, "".join(tokens[start:end])))
    return [*tokens[:start], sql_literal("".join(inner)), *_with_queries_spelt_out(con, tokens[end:])]


def _statement_made_by(con: Connection, expression: str) -> list[str]:
    select = f"SELECT ({expression})::VARCHAR"
    try:
        [(tree,)] = con.execute("SELECT json_serialize_sql(?)", [select]).fetchall()
        if not tree.startswith('{"error":false') or _SUBQUERY in tree:  # only a subquery could write
            raise _Uncheckable
        [(text,)] = con.execute(select).fetchall()
        [statement] = con.extract_statements(text or "")
    except (duckdb.Error, ValueError):
        raise _Uncheckable from None
    tokens = _tokens(statement.query)
    if not _only_reads(con, tokens):
        raise _Uncheckable
    return tokens
