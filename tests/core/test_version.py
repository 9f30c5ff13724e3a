"""A change to the code makes readings and models anew, and undoes nothing that the user did."""

import pytest

from tests.refresh.projects import Project, counts
from tests.tables import AGES, SECOND, ask, rows, write

SPELLINGS = "leslie_tasks/ingest/spellings.toml"
NEW_SPELLING = SPELLINGS, 'female = ["perempuan",', 'female = ["awewe", "perempuan",'


def test_a_change_to_how_unknown_ages_are_spread_builds_the_model_again(leslie, code_copy, tmp_path, db):
    write(tmp_path / "t.csv", rows([*SECOND, 1000], 2020, ages=[*AGES, "TT"]))
    base_total = "SELECT total FROM indicators WHERE is_current AND step = 0"
    leslie("run", "--direct", "t.csv")
    assert ask(db, base_total) == [(pytest.approx(SECOND.sum() + 1000),)]
    code_copy.edit("leslie_tasks/present/content/parts.py", "from __future__", "# Only shows.\nfrom __future__")
    assert "already built" in leslie("run", "--direct", "t.csv", env=code_copy.env).stdout
    code_copy.edit("leslie_tasks/model/series.py", "values += unknown", "values += 0.5 * unknown")
    leslie("run", "--direct", "t.csv", env=code_copy.env)
    assert ask(db, base_total) == [(pytest.approx(SECOND.sum() + 500),)]


def test_a_new_spelling_ends_a_refusal(leslie, code_copy, tmp_path):
    project = Project(tmp_path)
    project.drop("a.csv", counts().replace("female", "awewe"))
    leslie("refresh", "--direct", status=None)
    assert not project.rows("FROM observations WHERE sex = 'female'")
    code_copy.edit(*NEW_SPELLING)
    leslie("refresh", "--direct", env=code_copy.env)
    assert project.girls() == 30_400
    assert "Nothing new" in leslie("refresh", "--direct", env=code_copy.env).stdout


def test_a_new_reading_corrects_current_figures_and_revives_no_others(leslie, code_copy, tmp_path):
    project = Project(tmp_path)
    project.drop("a.csv", counts(["Kabupaten Satu", "Kabupaten Dua"]))
    project.drop("wrong.csv", counts("Kabupaten Tiga"))
    project.refresh()
    project.drop("revised.csv", counts(girls=31_000))
    project.refresh()
    leslie("sources", "retract", project.rows("SELECT source_id FROM sources WHERE name = 'wrong.csv'")[0][0])
    doubled = "    cleaned = replace(cleaned, figures=cleaned.figures.assign(value=cleaned.figures['value'] * 2))\n"
    code_copy.edit("leslie_tasks/stages/clean.py", "    series = figures =", doubled + "    series = figures =")
    leslie("refresh", "--direct", env=code_copy.env)
    girls = [project.girls(f"Kabupaten {name}") for name in ("Satu", "Dua", "Tiga")]
    assert girls == [2 * 31_000, 2 * 30_400, None]
