import json

import numpy as np
import pytest
from markdown_it import MarkdownIt

from leslie_tasks import run
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.findings import finding
from leslie_tasks.core.language import Language
from leslie_tasks.present.content.screens.changes import change_tables, finding_tables
from leslie_tasks.present.render.markdown import as_markdown
from leslie_tasks.refresh.retraction import retract
from leslie_tasks.runs.pruning import prune
from leslie_tasks.store.access import reading
from leslie_tasks.store.changes import changes_between, runs_to_compare
from schemas.tables import TABLES
from tests.refresh.projects import counts


@pytest.fixture
def revised(project):
    """Run 1 loads two regencies; run 2 revises one figure of one."""
    project.drop("a.csv", counts(["Kabupaten Satu", "Kabupaten Dua"]))
    project.refresh()
    project.drop("b.csv", counts(girls=33_000))
    project.refresh()
    return project


def between(project, first=None, second=None):
    with reading(project.db) as con:
        return changes_between(con, *runs_to_compare(con, first, second))


def pick(rows, names):
    return [tuple(row[name] for name in names.split()) for row in rows]


def test_diff_shows_the_figure_and_its_effect(revised, leslie):
    revised.refresh(force=True)  # changes nothing, and is passed over
    diff = json.loads(leslie("diff", "--format", "json").stdout)
    assert (diff["from_run"], diff["to_run"]) == (1, 2)
    assert pick(diff["figures"], "region sex year age_start value_before value_after") == [
        ("Kabupaten Satu", "female", 2025, 0, 30_400, 33_000)
    ]
    [model] = diff["models"]
    for side in ("before", "after"):
        where = f"WHERE model_id = {model[f'model_{side}']}"
        entries = revised.rows(f"SELECT row_index, col_index, value FROM matrix {where}")
        matrix = np.zeros((max(row[0] for row in entries),) * 2)
        for row, column, value in entries:
            matrix[row - 1, column - 1] = value
        assert model[f"lambda1_{side}"] == pytest.approx(max(abs(np.linalg.eigvals(matrix))), rel=1e-9)
        [(total,)] = revised.rows(f"SELECT sum(persons) FROM projections {where} AND year = 2075 AND sex = 'total'")
        assert model[f"persons_{side}"] == pytest.approx(total)
    assert model["lambda1_after"] > model["lambda1_before"] and model["year"] == 2075
    assert "30,400" in leslie("diff", 1, 2, "--region", "Satu").stdout
    assert "no figure and no model changed" in leslie("diff", "--region", "Dua").stdout
    assert "no run 9" in leslie("diff", 1, 9, status=1).stderr


def test_diff_knows_each_past_state(revised):
    retract(revised.db, [2])
    assert not between(revised, 1, 3).figures and not between(revised, 1, 3).models
    assert pick(between(revised, 1, 2).figures, "value_before value_after") == [(30_400, 33_000)]
    assert pick(between(revised).figures, "value_before value_after") == [(33_000, 30_400)]
    retract(revised.db, [1])
    counted = between(revised).counts
    assert (counted["series"], counted["models"]) == ({"withdrawn": 8}, {"withdrawn": 2})
    assert between(revised, 0, 2).counts["models"] == {"new": 2}


@pytest.mark.parametrize("base_year", [None, "all"])
def test_a_new_count_is_compared_with_the_model_it_replaces(project, base_year):
    run(project.drop("a.csv", counts(years=(2020,))), project.db, base_year=base_year)
    run(project.drop("b.csv", counts(years=(2025,))), project.db, base_year=base_year)
    models = [row for row in between(project).models if row["change"] == "changed"]
    assert pick(models, "base_year_before base_year_after year") == [(2020, 2025, 2070)]


def test_users_text_stays_text_in_markdown(project):
    name = "A|B <img src=x> ![i](http://x.invalid) *c* `d` www.x.invalid &amp; \\"
    project.configure(f"[[inbox]]\ndataset = '{name}'")
    project.drop("a.csv", counts())
    say, findings = Language("en"), [finding("file-missing", file=name + "\n# e")]
    text = as_markdown(name, [*change_tables(project.refresh().changes, say), *finding_tables(findings, say)])
    tokens = MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(text)
    parts = [child for token in tokens for child in token.children or []]
    assert {part.type for part in parts} == {"text"} and sum(name in part.content for part in parts) == 3


def test_a_source_is_listed_retracted_and_given_back(revised, leslie):
    assert "partly superseded" in leslie("sources").stdout
    leslie("sources", "retract", 2)
    assert revised.girls() == 30_400
    leslie("sources", "get", 2)
    assert (revised.folder / "b.csv").read_bytes() == (revised.inbox / "b.csv").read_bytes()
    assert "left alone" in leslie("sources", "get", 1, "--out", "b.csv", status=1).stderr
    for source, said in ((2, "already retracted"), (7, "no source 7")):
        with pytest.raises(LeslieError, match=said):
            retract(revised.db, [source])
    assert revised.count("runs") == 3


def test_prune_drops_superseded_models_and_nothing_else(revised, leslie):
    revised.drop("b.csv", counts(girls=34_000))
    revised.refresh()
    kept = ["FROM projections WHERE is_current ORDER BY ALL", "FROM observation_history ORDER BY ALL", "FROM sources"]
    before = [revised.rows(sql) for sql in kept]
    assert prune(revised.db, dry_run=True) == 2 and revised.count("models") == 4
    assert prune(revised.db, keep=1) == 1
    assert revised.rows("SELECT run_id FROM models WHERE NOT is_current") == [(2,)]
    assert "Dropped 1 superseded model " in leslie("prune").stdout
    assert [revised.rows(sql) for sql in kept] == before
    for table in (name for name, table in TABLES.items() if "model_id" in table.columns):
        assert not revised.rows(f"FROM _leslie.{table} WHERE model_id NOT IN (SELECT model_id FROM models)")
    assert between(revised, 1, 2).pruned and revised.refresh().outcome is None
    retract(revised.db, [3])  # the model that becomes right again was pruned, and is built anew
    assert revised.girls() == 33_000
