"""A method is one module and one entry."""

from tests.tables import PAIR, SECOND, ask, later, rows, write

CHILDLESS = """
from dataclasses import replace

from leslie_tasks.model.rates import Step
from leslie_tasks.model.methods import cohort_change
from leslie_tasks.model.methods.method import Method, MethodDescription


def plan(available, base, settings):
    return replace(cohort_change.plan(available, base, settings), method="childless")


def estimate(batch):
    rates = cohort_change.estimate(batch)
    steps = (Step({sex: 0 * a for sex, a in step.a.items()}, step.b) for step in rates.steps)
    return replace(rates, steps=tuple(steps))


METHOD = Method(plan, estimate, (), MethodDescription({"en": "Nobody is born.", "id": "Tidak ada yang lahir."}))
"""


def test_a_new_method_is_run_reported_explained_and_back_tested(leslie, code_copy, tmp_path, db):
    (code_copy.folder / "leslie_tasks/model/methods/childless.py").write_text(CHILDLESS)
    code_copy.edit("schemas/vocabulary.py", '"blended")', '"blended", "childless")')
    write(tmp_path / "t.csv", *PAIR, rows(later(SECOND), 2025))
    leslie("run", "--direct", "t.csv", "--method", "childless", "--report", "r.html", env=code_copy.env)
    assert ask(db, "SELECT persons FROM projections WHERE step = 1 AND age_start = 0") == [(0,)]
    assert "Nobody is born." in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "b_3" in leslie("explain", "b3", env=code_copy.env).stdout
    assert "childless" in leslie("backtest", env=code_copy.env).stdout
