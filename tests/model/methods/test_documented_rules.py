"""Rules of docs/methods.md and docs/planning.md, each on a table so simple that the answer can be seen."""

from math import exp

import pytest

from leslie_tasks.model.demography.count_pairs import weight_of
from tests.tables import AGES, SECOND, both_sexes, rows


def test_a_pair_of_counts_weighs_less_the_shorter_and_the_older_it_is():
    assert weight_of(2010, 2020, base=2020) == 10
    assert weight_of(2018, 2020, base=2020) == pytest.approx(2 * 2 / 5)
    assert weight_of(2000, 2010, base=2020) == pytest.approx(10 * exp(-1))


def test_classic_rounds_halves_up_and_a_generation_is_the_age_of_the_only_mothers(model):
    columns = {"population": [900, 800, 700, 600], "a": [0, 0, 2.125, 0], "b": [0.625, 0.985, 0.9, 0]}
    given = (rows(values, 2020, measure=name, ages=AGES[:4]) for name, values in columns.items())
    result = model(*given, method="classic", round_rates=2, steps=1)
    assert result.rates["a"].tolist() == [0, 0, 2.13, 0] and result.rates["b"].tolist() == [0.63, 0.99, 0.9, 0]
    assert result.models["generation_years"].item() == pytest.approx(15)  # three steps of five years


def test_the_most_specific_figures_are_used_and_the_sexes_are_weighted_by_their_births(model):
    result = model(
        both_sexes(SECOND, 2020, "Town", parent="Around"),
        rows([0.06] * 7, 2020, "Town", "total", "asfr", AGES[3:10], parent="Around"),
        rows([3.0], 2020, "Town", "total", "tfr", [""], parent="Around"),
        rows([75.0], 2020, "Town", "female", "life_expectancy", [""], parent="Around"),
        rows([60.0], 2020, "Around", "female", "life_expectancy", [""]),
        steps=1,
    )
    base = result.indicators.iloc[0]
    assert (base["tfr"], base["life_expectancy_female"]) == pytest.approx((7 * 5 * 0.06, 75), abs=0.01)
    imr = result.components.set_index("sex")["imr"]
    assert imr["total"] == pytest.approx((100 * imr["female"] + 105 * imr["male"]) / 205)
