"""The view `step_rates` multiplies out to the stored projection."""

import duckdb
import numpy as np
import pytest

from leslie_tasks import run
from tests.tables import AGES, FIRST, SECOND, ask, both_sexes, later, rows

SCENARIOS = ["baseline", "constant", "low", "high", "no-migration", {"name": "slow", "tfr": {2040: 1.6}}]
COUNTS = both_sexes(FIRST, 2015), both_sexes(later(FIRST, moving=1.04), 2020)
BIRTHS = rows([300, 600, 550, 350, 150, 40, 10], 2020, sex="total", measure="births", ages=AGES[3:10])


def multiplied_out(rates, base):
    """Persons by step, sex and class, from full Leslie matrices. Boys are born to the women."""
    mothers = "female" if "female" in base else "total"
    persons = {0: base}
    for step, own in rates.groupby("step"):
        before, persons[step] = persons[step - 1], {}
        for sex, of_sex in own.sort_values("age_start").groupby("sex"):
            a, b = of_sex["a"].to_numpy(), of_sex["b"].to_numpy()
            survival = np.diag(b[:-1], -1)
            survival[-1, -1] = b[-1]
            persons[step][sex] = survival @ before[sex] + np.eye(len(a))[0] * (a @ before[mothers])
    return persons


def assert_rates_give_projections(result):
    for model_id, steps in result.models[["model_id", "steps"]].to_numpy().tolist():
        rates = result.step_rates[result.step_rates["model_id"] == model_id]
        stored = result.projections.query("model_id == @model_id and step.notna() and sex in @rates.sex")
        stored = {key: own["persons"].to_numpy() for key, own in stored.groupby(["step", "sex"])}
        computed = multiplied_out(rates, {sex: persons for (step, sex), persons in stored.items() if step == 0})
        assert list(computed) == list(range(steps + 1))
        for (step, sex), persons in stored.items():
            np.testing.assert_allclose(computed[step][sex], persons, rtol=1e-12)


def test_every_method_and_scenario_for_both_sexes(model):
    result = model(*COUNTS, BIRTHS, method="all", scenario=SCENARIOS, until=2043)
    assert result.models["method"].nunique() == 4 and result.models["scenario"].nunique() == len(SCENARIOS)
    assert set(result.step_rates["sex"]) == {"female", "male"} and result.models["rates_vary"].any()
    assert_rates_give_projections(result)


@pytest.mark.parametrize("sex", ["female", "total"])
def test_one_sex_or_none_in_single_years(model, sex):
    result = model(rows(FIRST, 2015, sex=sex), rows(SECOND, 2020, sex=sex), class_width=1, steps=7)
    assert set(result.step_rates["sex"]) == {sex}
    assert_rates_give_projections(result)


@pytest.mark.parametrize("steps", [0, 1, 2])
def test_there_are_rows_for_the_projected_steps_only(model, steps):
    assert set(model(*COUNTS, steps=steps).step_rates["step"]) == set(range(1, steps + 1))


def test_an_older_model_has_later_steps_only_if_its_rates_are_constant(model, db):
    model(*COUNTS, BIRTHS, method=["classic", "blended"], steps=3)
    for dataset in ("constant", "males vary"):
        model(*COUNTS, method="cohort-change", scenario="constant", steps=3, dataset=dataset)
    listing = "SELECT dataset, method, step, sex, age_start, age_end, a, b FROM step_rates ORDER BY ALL"
    before = ask(db, listing)
    with duckdb.connect(db) as con:  # as format 2 had it, with one model whose males alone had other rates later
        con.execute(
            """DROP TABLE _leslie.later_rates; ALTER TABLE _leslie.model_requests RENAME TO promotions;
               UPDATE _leslie.meta SET format_version = 2;
               UPDATE _leslie.projections SET male = 1.001 * male
               WHERE step = 3 AND model_id IN (SELECT model_id FROM _leslie.models WHERE dataset = 'males vary')"""
        )
    is_constant = {("default", "classic"), ("constant", "cohort-change")}
    assert ask(db, listing) == [row for row in before if row[2] == 1 or row[:2] in is_constant]
    assert run(db=db, steps=4).step_rates["step"].max() == 4
