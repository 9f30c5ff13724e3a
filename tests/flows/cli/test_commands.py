import json
import re
from pathlib import Path

import pytest

from flows.cli.reference import command_reference
from leslie_tasks.store.dictionary import data_dictionary
from tests.tables import FIRST, SECOND, both_sexes, rows, write

ROOT = Path(__file__).resolve().parents[3]


def test_demo_show_and_explain(leslie, tmp_path):
    for folder in ("data", "flows", "schemas"):  # a user's own, which must not be taken for ours
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "__init__.py").write_text("raise SystemExit(9)")
    table = leslie("demo").stdout
    assert re.search(r"banyumas +0.991 +0.990973", table) and re.search(r"indonesia +1.000619 +1.000619", table)
    assert (tmp_path / "leslie-demo.html").exists()
    shown = leslie("show", "--region", "Batugajah", "--method", "classic")
    assert "x^7 - 0.15 x^4 - 0.083 x^3" in shown.stdout and "-0.129" in shown.stdout and "step-mismatch" in shown.stderr
    assert "models match" in leslie("show").stdout
    told = leslie("explain", "b_15", "--dataset", "banyumas", "--method", "classic").stdout
    assert "29,009 / 22,595" in told and all(word in told for word in ("B16", "D17", "banyumas.csv"))
    told = leslie("explain", "a", "15-19", "--dataset", "papua-barat").stdout
    assert "children counted in 2010" in told and "965,111" not in told
    assert "965,111 / 34,950" in leslie("explain", "a4", "--dataset", "papua-barat", "--method", "classic").stdout
    assert "classes 1 to 7" in leslie("explain", "a9", "--dataset", "batugajah", "--method", "classic", status=1).stderr
    assert "datasets banyumas" in leslie("show", "--dataset", "nowhere", status=1).stderr


def test_load_then_run_then_query(leslie, tmp_path):
    name = "=[bold]x\x1b[2J'; DROP TABLE models; --"
    write(tmp_path / "t.csv", both_sexes(FIRST, 2015, name), both_sexes(SECOND, 2020, name))
    leslie("load", "t.csv")
    assert "no current models" in leslie("show", status=1).stderr
    done = leslie(
        "run", "--direct", "--scenario", "slow", "--tfr", "2030:1.6", "--migration", "off", "--report", "r.html"
    )
    assert "=[bold]x" in done.stdout and "\x1b" not in done.stdout + done.stderr and (tmp_path / "r.html").exists()
    found = json.loads(
        leslie("sql", "SELECT scenario, tfr, year FROM indicators WHERE year = 2040", "--format", "json").stdout
    )
    assert found == [{"scenario": "slow", "tfr": pytest.approx(1.6), "year": 2040}]
    assert (
        leslie("sql", "SELECT region, -1 FROM models", "--format", "csv").stdout.splitlines()[1].startswith("'=[bold]")
    )
    for query in ("DROP VIEW models", "COPY models TO 'out.csv'", "SELEKT 1"):
        leslie("sql", query, status=1)
    assert not (tmp_path / "out.csv").exists()
    assert "geometric" not in leslie("backtest").stdout  # two counts leave only one to fit on
    assert "life table" in leslie("explain", "b", "--age", "80", "--sex", "male").stdout


@pytest.mark.parametrize(
    ("args", "status", "words"),
    [
        (["run", "--direct", "absent.csv"], 1, "absent.csv"),
        (["run", "--direct", "t.csv", "absent.csv"], 3, "absent.csv"),
        (["run", "t.csv", "--method", "best"], 2, "--method best"),
        (["run", "t.csv", "--steps", "3", "--until", "2050"], 2, "not both"),
        (["run", "--direct", "t.csv", "--base-year", "1999"], 3, "The counts are of 2020"),
        (["run", "--direct", "t.csv", "--db", "t.csv"], 1, "cannot be opened as a store"),
        (["sql", "SELECT 1"], 1, "There is no store"),
    ],
)
def test_exit_status_and_message(leslie, tmp_path, args, status, words):
    before = write(tmp_path / "t.csv", rows(SECOND, 2020)).read_bytes()
    assert words in leslie(*args, status=status).stderr
    assert (tmp_path / "t.csv").read_bytes() == before


def test_light_commands_import_nothing_heavy(leslie, tmp_path):
    def imported(*args):
        log = leslie(*args, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
        return {"prefect", "pandas", "duckdb"} & set(re.findall(r"\| +(\w+)$", log, re.MULTILINE))

    assert imported("run", "--direct", write(tmp_path / "t.csv", rows(SECOND, 2020))) == {"pandas", "duckdb"}
    assert imported("sql", "FROM models") == {"duckdb"}
    assert imported("--help") == set()
    (tmp_path / "rates.csv").write_text("age,a,b\n0,0,1/2\n1,4,\n")
    assert imported("analyse", "rates.csv") == set()


def test_generated_docs_are_current():
    assert (ROOT / "docs/commands.md").read_text(encoding="utf-8") == command_reference()
    assert (ROOT / "docs/data-dictionary.md").read_text(encoding="utf-8") == data_dictionary()
