"""A setting is declared once. Its flag, its key in leslie.toml, its keyword and the fingerprint follow."""

import json

import pytest

from leslie_tasks import LeslieError, run
from leslie_tasks.core.parsing import settings_from
from leslie_tasks.core.settings import MODEL_OPTIONS
from tests.refresh.projects import Project, counts
from tests.tables import AGES, PAIR, SECOND, ask, rows, write

NEW_SETTING = '    damping: Annotated[float, Gt(0)] = option(1.0, "How much to damp.", _MODEL)\n'


def test_one_new_line_makes_a_flag_a_key_and_a_part_of_the_fingerprint(leslie, code_copy, tmp_path):
    code_copy.edit("leslie_tasks/core/settings.py", "    yearly: bool", NEW_SETTING + "    yearly: bool")
    project = Project(tmp_path)
    project.drop("a.csv", counts())
    project.configure("[model]\ndamping = 0.5")
    leslie("refresh", "--direct", env=code_copy.env)
    assert "already built" in leslie("run", "--direct", "--damping", "0.5", env=code_copy.env).stdout
    leslie("run", "--direct", "--damping", "0.25", env=code_copy.env)
    stored = project.rows("SELECT settings FROM models ORDER BY model_id")
    assert [json.loads(text)["damping"] for (text,) in stored] == [0.5, 0.25]
    assert "--damping -1" in leslie("run", "--direct", "--damping", "-1", status=2, env=code_copy.env).stderr


@pytest.mark.parametrize("option", MODEL_OPTIONS, ids=lambda option: option.keyword)
def test_every_keyword_is_checked_and_named_by_its_flag(option):
    with pytest.raises(LeslieError, match=option.flag):
        settings_from({option.keyword: [[]]})


def test_a_setting_of_another_method_builds_no_second_copy(model, db):
    tables = *PAIR, rows([50, 200, 250, 200, 100, 30, 5], 2015, measure="births", ages=AGES[3:10])
    model(*tables, method="blended")
    model(*tables, method=["blended", "classic"], round_rates=2)
    model(*tables, method=["blended", "classic"], round_rates=2, graduation="beers")
    assert ask(db, "SELECT method, count(*) FROM models GROUP BY 1 ORDER BY 1") == [("blended", 2), ("classic", 1)]


def test_run_takes_the_scenario_flags_and_writes_a_report(tmp_path, db):
    moved = rows(SECOND * 1.05, 2020)
    path, out = write(tmp_path / "t.csv", PAIR[0], moved), tmp_path / "laporan.html"
    result = run(path, db, tfr={2030: 1.6}, migration="off", report=out, lang="id")
    assert result.indicators.query("year == 2040")["tfr"].item() == pytest.approx(1.6)
    assert result.models["lambda1"].item() == pytest.approx(result.models["lambda1_closed"].item())
    assert "<title>Proyeksi penduduk: Arcadia</title>" in out.read_text(encoding="utf-8")
    assert run(path, db, tfr="2030:1.6", migration=0).outcome.models_built == 0


def test_a_misspelt_keyword_gets_a_suggestion(db):
    with pytest.raises(LeslieError, match="Did you mean 'migration'"):
        run("t.csv", db, migraton=0)
