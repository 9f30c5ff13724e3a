"""Responses, read as the pipeline reads them."""

import json

import pytest

from leslie_tasks import read_table


def read(tmp_path, document, **hints):
    (path := tmp_path / "response.json").write_text(json.dumps(document))
    return read_table(path, **hints).set_index(["sex", "year", "age_start"])


def test_simdasi_comes_out_in_persons(service, tmp_path):
    table = read(tmp_path, service.population(2020))
    cell = table.loc["female", 2020, 5]
    assert (cell.region, cell.value, cell.cell) == ("Banten", pytest.approx(1_130_400), "$.data[1].data[1].variables.f")
    assert [item.message for item in table.attrs["findings"] if item.severity != "note"] == []


def test_a_variable_comes_out_by_sex_and_year(service, tmp_path):
    table = read(tmp_path, service.dynamic([2020, 2021]), region="Kota Bogor")
    assert len(table) == 64 and set(table.region) == {"Kota Bogor"}
    assert (table.value["male", 2020, 0], table.value["female", 2021, 75]) == (50_120, 19_621)


def test_a_census_response_is_read_inside_its_envelope(service, sample, tmp_path):
    table = read(tmp_path, service.wrap(json.loads(sample("census_site_sp2022_188/area_11.json"))))
    assert (set(table.region), table.value["female"].sum()) == ({"Aceh"}, pytest.approx(2_692_469))
