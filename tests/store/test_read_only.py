"""`leslie sql` writes nothing, and refuses nothing that only reads."""

import duckdb
import pytest

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.store.read_only import execute_read_only

COPY = "COPY (SELECT 1 AS a) TO 'mine.csv'"
IN_A_SELECT = f"WITH t AS ({COPY}) FROM t"
AS_TEXT = IN_A_SELECT.replace("'", "''")
SERIALISED = f"json_serialize_sql('{AS_TEXT}')"


@pytest.fixture
def con(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").write_text("n\n7\n")
    with duckdb.connect(config={"autoinstall_known_extensions": False, "autoload_known_extensions": False}) as con:
        con.execute("CREATE TABLE counts AS FROM (VALUES ('é', 2020, 3), ('é', 2025, 4)) t(copy, year, persons)")
        yield con
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"mine.csv": "n\n7\n"}


@pytest.mark.parametrize(
    "sql",
    [
        COPY,
        f"SELECT 1; {COPY}",
        f"EXPLAIN ANALYZE {COPY}",
        f"/* é */ explain /* plan */ (format json, analyse) {COPY};",
        f"EXPLAIN (ANALYZE false) {COPY}",
        IN_A_SELECT,
        "SELECT 'é'; WITH t AS MATERIALIZED (/* c */copy(SELECT 1)TO'mine.csv') SELECT 1",
        f"EXPLAIN ANALYZE {IN_A_SELECT}",
        f"WITH t AS ({COPY}) PIVOT counts ON year",
        f"EXPLAIN WITH t AS ({COPY}) PIVOT counts ON year",
        "COPY (PIVOT counts ON year) TO 'mine.csv'",
        "CREATE TABLE wide AS PIVOT counts ON year",
        "EXPLAIN ANALYZE DELETE FROM counts",
        "EXPORT DATABASE 'out'",
        "ATTACH 'new.duckdb'",
        "FROM enable_logging(storage = 'file', storage_path = 'logs')",
        "FROM enable_profiling(save_location = 'mine.csv')",
        f"FROM query('{AS_TEXT}')",
        f"FROM json_execute_serialized_sql({SERIALISED})",
        f"FROM query('FROM json_execute_' || $$serialized_sql({SERIALISED})$$)",
        f"""FROM query($a$FROM "query"/**/('FROM json_execute_' || $$serialized_sql({SERIALISED})$$)$a$)""",
        f"FROM query((WITH t AS ({COPY}) SELECT 'SELECT 1'))",
        f"FROM query((SELECT 'SELECT 1' FROM json_execute_serialized_sql({SERIALISED})))",
        f"FROM query('SELECT 1'), query('' || '{AS_TEXT}')",
    ],
)
def test_what_would_write_is_refused(con, sql):
    with pytest.raises((LeslieError, duckdb.Error)):
        execute_read_only(con, sql)
        con.fetchall()


@pytest.mark.parametrize(
    ("sql", "rows"),
    [
        ("PIVOT counts ON year USING sum(persons); -- wide", [("é", 3, 4)]),
        ('WITH c AS (FROM counts) SELECT "2025" FROM (PIVOT c ON year USING sum(persons))', [(4,)]),
        ("SELECT (copy) AS update, 'COPY t TO x' FROM counts WHERE copy = 'é' LIMIT 1", [("é", "COPY t TO x")]),
        ("SELECT 1; SELECT n FROM 'mine.csv'", [(7,)]),
        ("FROM query('FROM read_csv(''mine.csv'')')", [(7,)]),
        ("FROM query('SELECT max(year) ' || 'FROM counts')", [(2025,)]),
        ("SELECT 1; FROM query(format('FROM read_csv(''{}.csv'')', lower('MINE'))), query('SELECT 2')", [(7, 2)]),
        ("FROM query($$FROM query('FROM ''mine' || '.csv''')$$)", [(7,)]),
        ("FROM query('SELECT ''' || current_database() || '''')", None),
        ("WITH query(n) AS (SELECT 1) FROM query", [(1,)]),
        ("SHOW TABLES", [("counts",)]),
        ("SELECT [x + 1 FOR x IN [1]][1:1], {'a': 1.5e0}.a, -1::INT, E'a\\'b', $$;$$, 2 ** 3", None),
        ("SELECT c.*, 1_000, .5, x'41', 'a'\n'b', list_transform([1], lambda x: x) FROM counts c", None),
        ("DESCRIBE counts", None),
        ("SUMMARIZE counts", None),
        ("EXPLAIN ANALYZE FROM counts", None),
        ("EXPLAIN (ANALYZE, FORMAT json) (SELECT 1)", None),
        ("EXPLAIN PIVOT counts ON year", None),
        (f"EXPLAIN {COPY}", None),
    ],
)
def test_what_only_reads_is_run(con, sql, rows):
    expected = rows or con.execute(sql).fetchall()
    execute_read_only(con, sql)
    found = con.fetchall()
    assert found[0][0] == expected[0][0] if sql.startswith("EXPLAIN") else found == expected
