import re

import pytest

from leslie_tasks.config_file import configured_store
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.refresh.config import defined_scenarios, load_config


def test_init_writes_a_working_project_and_overwrites_nothing(leslie, tmp_path):
    assert "leslie init" in leslie("refresh", "--direct", status=1).stderr
    leslie("init")
    assert load_config(tmp_path).webapi.source == () and not list((tmp_path / "inbox").iterdir())
    assert "Nothing new" in leslie("refresh", "--direct").stdout
    mine = [tmp_path / "leslie.toml", tmp_path / "templates" / "population.csv"]
    for path in mine:
        path.write_text("# mine")
    leslie("init")
    assert [path.read_text() for path in mine] == ["# mine"] * 2


def test_every_example_in_the_template_is_valid(leslie, project):
    (project.folder / "leslie.toml").unlink()
    leslie("init")
    project.configure(re.sub(r"(?m)^# (\[.*\]$|\w+ = )", r"\1", (project.folder / "leslie.toml").read_text()))
    config = load_config()
    assert list(config.settings) == ["default", "register", "yearbook"]
    assert (config.settings["register"].until, config.settings["register"].steps) == (2045, None)
    assert config.webapi.source[0].area == "36" and config.report.lang == "id"
    assert defined_scenarios()["fast-decline"].tfr == {2030: 1.9, 2050: 1.6}


def test_paths_are_relative_to_the_file(project, monkeypatch):
    project.configure('store = "out/x.duckdb"')
    monkeypatch.chdir(project.inbox)
    assert configured_store() is None and defined_scenarios() == {}
    assert configured_store(project.folder / "leslie.toml") == project.folder / "out" / "x.duckdb"
    config = load_config("../leslie.toml")
    assert config.located(config.inbox[0].folder) == project.inbox


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('stor = "x"', "no key stor. Did you mean store?"),
        ('[[inbox]]\nfoldr = "x"', "no key inbox[1].foldr. Did you mean folder?"),
        ('[model]\nmethods = "auto"', "Did you mean method?"),
        ('method = "auto"', "belongs under [model]"),
        ('[datasets.a]\nmethod = "magic"', "datasets.a.method[1]: choose one of auto, all, classic"),
        ('[model]\nscenario = "mine"', "no scenario is called 'mine'"),
        ("[model]\nbase_year = 12", "model.base_year = 12: the lowest value allowed is 1800, or write all."),
        ("[scenarios.a]\ntrf = {2030 = 2}", "Did you mean tfr?"),
        ("[scenarios.low]\nmigration = 0", "ready made"),
        ('[schedule]\ncron = "daily"', "schedule.cron: give minute"),
        ('[schedule]\ncron = "0 6 31 2 *"', "schedule.cron: give minute"),
        ('[schedule]\ncron = "0 6 * * 5L"', '"0 6 * * L5" for the last Friday'),
        ('[[inbox]]\nas_period = "lima tahun"', "as_period like"),
        ('[schedule]\ntimezone = "WIB"', "Asia/Jakarta"),
        ('[schedule]\ncron = "0 6 * * *"\nevery_seconds = 60', "not both"),
        ('[[webapi.source]]\nyear = "2020"', "Did you mean years?"),
        ('[webapi]\nkey = "s3cret"', "BPS_API_KEY"),
        ('[webapi]\nbase_url = "https://example.invalid/?key=s3cret"', "no key or password"),
        ('[report]\npath = "inbox/r.html"', "read as data"),
        ('[report]\npath = "leslie.duckdb"', "overwrite the store"),
        ('inbox = ["a", "./a"]', "listed twice"),
        ('store = "C:\\Users"', "not valid TOML"),
        (r'store = "data\baru.duckdb"', r"store: within double quotes, TOML reads \b as a control character"),
        (r'inbox = ["masuk", "data\tahunan"]', r"inbox: within double quotes, TOML reads \t"),
        ("[report]\n" + r'path = "hasil\rekap.html"', r"report.path: within double quotes, TOML reads \r"),
    ],
)
def test_a_fault_is_named_with_its_remedy(project, text, said):
    project.configure(text)
    with pytest.raises(LeslieError, match=r"leslie\.toml") as raised:
        load_config()
    assert said in str(raised.value) and "s3cret" not in str(raised.value)


def test_an_inbox_takes_tomls_own_dates_and_numbers(project):
    project.configure("[[inbox]]\nas_date = 2020-09-15\nas_period = 2020\npage = 3")
    hints = load_config().inbox[0].hints
    assert (hints.date, hints.period, hints.page) == ("2020-09-15", "2020", 3)
