"""The queries in docs/sql.md, run as they stand."""

import re
from pathlib import Path

import duckdb
import pytest

from tests.present.stores import rows, studies, towns

TEXT = (Path(__file__).parents[2] / "docs" / "sql.md").read_text(encoding="utf-8")
RECIPES = dict(re.findall(r"^### ([^\n]+)\n.*?```sql\n(.*?)```", TEXT, re.DOTALL | re.MULTILINE))


def answer(db, words):
    [sql] = [sql for title, sql in RECIPES.items() if words in title]
    with duckdb.connect(str(db), read_only=True) as con:
        return con.execute(sql).df()


def test_no_query_is_missed():
    assert len(RECIPES) == TEXT.count("```sql") >= 10


@pytest.mark.parametrize("title", RECIPES)
def test_each_query_has_an_answer(title):
    assert len(answer(studies(), title))
    assert list(answer(towns(), title))  # it runs on another store too, if perhaps with no rows


def test_the_answers_are_the_studies():
    fastest = answer(studies(), "grow fastest").iloc[0]
    assert (fastest["region"], fastest["lambda1"]) == ("Papua Barat", pytest.approx(2.9784, abs=2e-4))
    across = answer(studies(), "year across")
    assert across["2019"].iloc[0] == 61_222 and across["2019"].sum() == 912_059
    parts = answer(studies(), "differ in lambda1")
    assert parts["from_fertility"].sum() + parts["from_survival"].sum() == pytest.approx(parts["difference"][0])
    warnings = answer(studies(), "warnings").set_index("code")["models"]
    assert warnings["open-class-unpooled"] == 2  # Banyumas and Trenggalek


def test_every_view_and_column_has_a_comment():
    views = rows(towns(), "SELECT view_name, comment FROM duckdb_views() WHERE NOT internal")
    columns = rows(
        towns(), "SELECT column_name, comment FROM duckdb_columns() WHERE schema_name = 'main' AND NOT internal"
    )
    assert "lambda_contributions" in dict(views) and "from_a" in dict(columns)
    assert [name for name, comment in views + columns if not comment] == []
