import pandas as pd
import pytest

from leslie_tasks.regions import gazetteer
from leslie_tasks.regions.gazetteer import boundary_changes, builtin, find_in_text, level_of, size_range
from leslie_tasks.regions.names import fold


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Jumlah Penduduk Menurut Kelompok Umur dan Jenis Kelamin di Provinsi Banten, 2020(1).csv", "Banten"),
        ("Jumlah Penduduk Provinsi DKI Jakarta Menurut Kelompok Umur", "DKI Jakarta"),
        ("Penduduk Menurut Kabupaten/Kota di Jawa Barat", "Jawa Barat"),
        ("Penduduk Menurut Kabupaten_Kota Jawa Timur 2020", "Jawa Timur"),
        ("Penduduk Kabupaten/Kota Kep. Riau", "Kepulauan Riau"),
        ("papua-barat.csv", "Papua Barat"),
        ("penduduk_papua_barat_daya_2024", "Papua Barat Daya"),
        ("Population of West Java Province, BPS-Statistics Indonesia", "Jawa Barat"),
        ("Penduduk D.I. Yogyakarta", "DI Yogyakarta"),
        ("Penduduk Menurut Kecamatan di Kabupaten Banyumas Tahun 2020", "Kabupaten Banyumas"),
        ("PENDUDUK KAB. BANDUNG BARAT JAWA BARAT", "Kabupaten Bandung Barat"),
        ("Penduduk Kota Jambi, Provinsi Jambi", "Kota Jambi"),
        ("Penduduk Kabupaten Gorontalo 2020", "Kabupaten Gorontalo"),
        ("Penduduk Kecamatan Kota Bandung", "Kota Bandung"),
        ("Kecamatan Kota Agung Kabupaten Tanggamus", "Kecamatan Kota Agung"),
        ("Penduduk Kabupaten Lima Puluh Kota Menurut Umur", "Kabupaten Lima Puluh Kota"),
        ("Kabupaten Pangkajene dan Kepulauan dan Jenis Kelamin", "Kabupaten Pangkajene dan Kepulauan"),
        ("Penduduk Aceh Besar 2020", "Kabupaten Aceh Besar"),
        ("Penduduk Jakarta Timur", "Kota Jakarta Timur"),
        ("Penduduk Bandar Lampung", "Kota Bandar Lampung"),
        ("Population by Age Group in Banyumas Regency, 2020", "Kabupaten Banyumas"),
        ("Population of Bogor Municipality", "Kota Bogor"),
        ("Penduduk Indonesia Menurut Provinsi", "Indonesia"),
        ("Angka Harapan Hidup (AHH) Menurut Provinsi dan Jenis Kelamin, 2024", None),
        ("Penduduk Menurut Kabupaten/Kota dan Kelompok Umur", None),
        ("Population by Regency/Municipality and Sex", None),
        ("Population by Age Group and Province", None),
        ("Penduduk Kota dan Desa", None),
        ("Penduduk Banten dan Jawa Barat", None),
        ("Kembali ke Balikpapan", None),
        ("38 Provinsi", None),
    ],
)
def test_the_region_in_a_title(text, name):
    found = find_in_text(text)
    assert (found and found.name) == name


def test_a_title_gives_the_broader_region_too():
    found = find_in_text("Kecamatan Sidareja, Kabupaten Cilacap, Jawa Tengah")
    assert (found.level, found.within.name, found.within.within.name) == (
        "district",
        "Kabupaten Cilacap",
        "Jawa Tengah",
    )


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("DIY", "34"),
        ("ntt", "53"),
        ("KEP. RIAU", "21"),
        ("Prov. Sumatra Utara", "12"),
        ("7200000", "72"),
        ("0000", "0"),
    ],
)
def test_spellings_and_padded_codes(text, code):
    assert builtin(text).code == code


def test_a_city_is_not_the_province_of_its_name():
    assert builtin("Kota Jambi") is None
    assert (level_of("Kota Jambi"), level_of("Kotamobagu"), level_of("Kec. Andir")) == ("regency", None, "district")


def test_provinces_and_cities_match_the_published_code_list(shared):
    listed = pd.read_csv(shared("bps/region-codes/wilayah_indonesia.csv"), dtype=str)
    counts = listed.groupby(["kode_provinsi", "nama_provinsi"]).kode_kabupaten.nunique()
    assert len(counts) == len(gazetteer.builtins()) - 1
    for (code, name), regencies in counts.items():
        assert (builtin(name).code, builtin(name).regencies) == (code, regencies)
    older = pd.read_csv(shared("bps/region-codes/kabkota.csv"), dtype=str)
    is_city = older.kode_bps.str[2] == "7"
    assert set(older.nama_bps[is_city].map(fold)) == set(gazetteer.cities())
    twins = set(older.nama_bps[~is_city].map(fold)) & set(gazetteer.cities())
    assert twins | {"pontianak"} == gazetteer.twin_cities()  # Kabupaten Pontianak is now Mempawah


def test_sizes_match_the_2020_census(shared):
    census = pd.read_csv(shared("bps/reference/sp2020_provinces_age_sex.csv")).groupby("region")[["male", "female"]]
    for name, persons in census.sum().sum(axis=1).items():
        parts = gazetteer.territory(builtin(name).code, 2020)
        assert sum(part.persons for part in parts) == pytest.approx(persons, rel=0.01)


@pytest.mark.parametrize(
    "file", ["census_1971_2020_harmonised_provinces.csv", "bps_projection_2020_2050_provinces.csv"]
)
def test_every_count_is_in_range_and_no_thousandth_of_one_is(shared, file):
    table = pd.read_csv(shared(f"bps/reference/{file}")).groupby(["code", "year"])[["male", "female"]].sum().sum(axis=1)
    for (code, _), persons in table.items():
        low, high = size_range(builtin(str(code)).name, None)
        assert persons / 1000 < low < persons < high < persons * 1000


def test_papua_lost_three_provinces_at_once():
    (split,) = [split for split in boundary_changes() if (split.code, split.year) == ("94", 2022)]
    assert split.new == ("Papua Selatan", "Papua Tengah", "Papua Pegunungan")
    assert 0.7 < split.share < 0.8
