"""Every rule that pandera holds a table to, broken."""

import numpy as np
import pandas as pd
import pytest

from schemas.fields import FIELDS, MEASURE_RANGES
from schemas.rules import RULES
from schemas.tables import TABLES, TILING, UNSTORED_TABLES
from schemas.validation import InvalidRows, validated
from schemas.vocabulary import MEASURES

CLASSES = {"age_start": [0, 5, 10], "age_end": [5, 10, None]}
OF_A_COUNT = {"measure": "population", "sex": "female", "year": 2020, **CLASSES, "value": [30.0, 20, 10]}
SOUND = {
    "rates": {"model_id": 1, "sex": "female", **CLASSES, "a": 0.5, "b": 0.9},
    "stable": {"model_id": 1, **CLASSES, "stable_share": [0.5, 0.3, 0.2]},
    "harmonised": {"model_id": 1, **OF_A_COUNT, "how": "as published"},
    "observations": {"region_id": 1, "region": "Arcadia", **OF_A_COUNT, "cell": "B2"},
    "matrix": {"model_id": 1, "row_index": [1, 2, 3], "col_index": [2, 1, 2], "value": 0.5},
    "projections": {"model_id": 1, "year": 2020, **CLASSES, "female": [30.0, 20, 10]},
}
BROKEN = [  # the table, the change, the rule that it breaks and the rows that break it
    ("rates", {"age_start": [0, 5.9, 10]}, "age_start is a whole number", [1]),
    ("rates", {"age_start": [0, 65541, 10]}, "age_start is a number from 0 to 150", [1]),
    ("rates", {"b": [0.9, 1e9, 0.5]}, "b is a number from 0 to 1e+06", [1]),
    ("rates", {"b": [-0.1, 0.9, -0.1]}, "b is a number from 0 to 1e+06", [0, 2]),
    ("rates", {"a": [0, np.inf, 0]}, "a is a number from 0 to 1e+09", [1]),
    ("rates", {"a": [0, np.nan, 0]}, "a is not null", [1]),
    ("rates", {"sex": ["female", "female", "woman"]}, "sex is a known word", [2]),
    ("rates", {"age_start": [0, 5, 5]}, "keys are unique", [2]),
    ("rates", {"age_start": [0, 6, 10]}, TILING, [1]),
    ("rates", {"age_start": [1, 5, 10]}, TILING, [0]),
    ("stable", {"stable_share": [0.5, 7, 0.2]}, "stable_share is a number from 0 to 1", [1]),
    ("observations", {"value": [30, -5, 10]}, "values are possible for their measure", [1]),
    ("observations", {"age_end": [5, 5, None]}, "classes end after they start", [1]),
    ("observations", {"year_end": [2021, 2019, None]}, "periods do not end before they start", [1]),
    ("harmonised", {"age_end": [4, 10, None]}, "populations tile the age range", [1]),
    ("matrix", {"col_index": [2, 1, 1]}, "entries are where a Leslie matrix has them", [2]),
    ("matrix", {"col_index": [2, 2, 2]}, "entries are where a Leslie matrix has them", [1]),
    ("matrix", {"value": [0.5, 0, 1e10]}, "entries are positive rates", [1, 2]),
    ("projections", {"female": [30, -5, 10]}, "female is a number from 0 to 1.79769e+308", [1]),
    ("projections", {"unsexed": [None, 20, None]}, "persons are female or unsexed", [1]),
]
EXAMPLES = {"text": "text", "true or false": True, "a time": pd.Timestamp("2020-06-30"), "bytes": b"\0"}
COLUMNS = {column: name for name, table in (TABLES | UNSTORED_TABLES).items() for column in table.checked_columns}


def breaches(table, frame):
    with pytest.raises(InvalidRows) as raised:
        validated(table, frame)
    return {str(breach): breach.rows.tolist() for breach in raised.value.breaches}


@pytest.mark.parametrize("table", SOUND)
def test_sound_rows_pass_and_get_their_stored_types(table):
    frame = validated(table, pd.DataFrame(SOUND[table]))
    assert len(frame) == 3 and frame.dtypes.get("age_end", "Int16") == "Int16"


@pytest.mark.parametrize(("table", "change", "rule", "rows"), BROKEN)
def test_a_broken_rule_is_named_with_its_rows(table, change, rule, rows):
    assert breaches(table, pd.DataFrame(SOUND[table] | change))[rule] == rows


def test_every_rule_across_columns_is_broken_above():
    assert set(RULES) <= {rule for _, _, rule, _ in BROKEN}


@pytest.mark.parametrize(("column", "table"), COLUMNS.items())
def test_every_column_refuses_what_is_not_its_kind_or_beyond_its_bounds(column, table):
    field, spec = FIELDS[column], (TABLES | UNSTORED_TABLES)[table]
    row = {name: example_of(FIELDS[name]) for name in spec.checked_columns}
    wrong = ["7" if field.kind == "number" else 7]
    if field.kind == "number":
        wrong += [np.inf, -np.inf, *[0.5] * field.is_integer]
        wrong += [limit + step for limit, step in ((field.minimum, -1), (field.maximum, 1)) if limit is not None]
    for value in wrong:
        broken = breaches(table, pd.DataFrame([row | {column: value}]))
        assert any(rule.startswith(f"{column} is ") for rule in broken), value


def example_of(field):
    return field.choices[0] if field.choices else EXAMPLES.get(field.kind, field.minimum or 0)


@pytest.mark.parametrize("measure", MEASURES)
def test_every_measure_has_a_range(measure):
    least, most = MEASURE_RANGES[measure]
    frame = pd.DataFrame(SOUND["observations"] | {"measure": measure, "value": [least - 1, most, most + 1]})
    assert breaches("observations", frame) == {"values are possible for their measure": [0, 2]}


def test_the_message_gives_the_failing_rows_keys_and_values():
    with pytest.raises(InvalidRows, match=r"rates: .* row 1 \(model_id 1, sex female, age_start 5, b 1000000000.0\)"):
        validated("rates", pd.DataFrame(SOUND["rates"] | {"b": [0.9, 1e9, 0.5]}))


def test_a_missing_or_a_stray_column_is_refused():
    sound = pd.DataFrame(SOUND["rates"])
    assert "'b'" in str(breaches("rates", sound.drop(columns="b")))
    assert "'c'" in str(breaches("rates", sound.assign(c=1)))
