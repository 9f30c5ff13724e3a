import json

import pytest

from leslie_tasks.core.findings import Refusal
from leslie_tasks.ingest.formats.responses import rows_of


def test_simdasi_states_its_unit_and_each_cells_path(service):
    rows, path = rows_of(service.population(2020))
    assert rows[1][:3] == ["Kelompok Umur", "Penduduk (Laki-Laki) (Ribu)", "Penduduk (Perempuan) (Ribu)"]
    assert rows[2] == ["0-4", "1200.5", "1190.4", "2390.9"]
    assert (rows[18][0], rows[-1][0]) == ("Jumlah", "Sumber: BPS, Proyeksi Penduduk Indonesia 2020-2050")
    assert path(3, 2) == "$.data[1].data[1].variables.f"


def test_markers_and_misplaced_decimals_are_not_turned_into_numbers(service):
    document = service.population(2020)
    document["data"][1]["data"][0]["variables"] = {
        "m": {"value": "NA", "value_raw": None},
        "f": {"value": "1.19,04", "value_raw": "1.19,04"},
        "t": {"value": "2 390,9", "value_raw": "2 390,9"},
    }
    assert rows_of(document)[0][2] == ["0-4", "NA", "1.19,04", "2390.9"]


def test_a_title_without_its_area_gets_it(service):
    document = service.population(2020, "Bogor", judul_tabel="Penduduk", penanggung_jawab="BPS Kota Bogor")
    assert rows_of(document)[0][0][0] == "Penduduk di Kota Bogor, 2020"
    with pytest.raises(Refusal, match="kabupaten or a kota"):
        rows_of(service.population(2020, "Bogor", judul_tabel="Penduduk"))


def test_the_recorded_regencies_add_up_to_their_province(sample):
    rows, _ = rows_of(json.loads(sample("simdasi_25_population_7200000_2017.json")))
    *regencies, province = rows[2:16]
    assert province[:3] == ["Sulawesi Tengah", "72", "2966.3"]
    assert sum(float(row[2]) for row in regencies) == pytest.approx(2966.3, abs=0.65)


def test_the_recorded_variable(sample):
    rows, path = rows_of(json.loads(sample("data_0000_1804.json")))
    assert rows[1:3] == [["", "2017", "2018", "2019"], ["Meninggal dan Hilang", "440", "5248", "492"]]
    assert path(2, 1) == '$.datacontent["1180401170"]'


def test_keys_are_matched_whole_and_an_absent_cell_is_missing(service):
    document = service.dynamic([2020])
    del document["datacontent"]["17221200"]  # the end of 117221200, which is class 11
    rows, _ = rows_of(document)
    assert (rows[3], rows[13]) == (["0-4", "50120", "..."], ["50-54", "30120", "29620"])


def test_a_key_that_fits_two_cells_is_refused(service):
    document = service.dynamic([2020])
    document["vervar"] = [{"val": 1, "label": "0-4"}, {"val": 17, "label": "5+"}]
    document["turvar"] = [{"val": 71, "label": "L"}, {"val": 1, "label": "P"}]
    document["datacontent"] = {"17711200": 5}
    with pytest.raises(Refusal, match="two different cells"):
        rows_of(document)


@pytest.mark.parametrize("document", [None, [], {"data": [{"nilai": 1}]}, {"status": "Error"}, {"data": [{}, None]}])
def test_other_json_is_left_alone(document):
    assert rows_of(document) is None


def test_a_broken_table_is_refused(service):
    with pytest.raises(Refusal, match="not built as expected"):
        rows_of(service.population(2020, data=[7]))
