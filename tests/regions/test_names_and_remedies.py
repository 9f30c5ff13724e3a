"""Names that change or nearly match, and the way out that each refusal offers."""

import pytest

from leslie_tasks.regions.gazetteer import find_in_text
from leslie_tasks.regions.registry import Registry
from tests.ingest.samples import HEADER, ROWS, read


def only(registry, frame):
    """The last row's region, and the keys of the findings."""
    ids, found = registry.resolve(frame)
    assert all(item.message for item in found)
    return int(ids[-1]), [item.key for item in found]


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("Penduduk di Kota Padang, 2020", "Kota Padang"),
        ("Penduduk di Kota Padang Sidempuan, 2025", "Kota Padang Sidempuan"),
        ("Penduduk di Kecamatan Ambulu Akhir Tahun 2015", "Kecamatan Ambulu"),
        ("Penduduk Kota Padang Pandjang", "Kota Padang Panjang"),
        ("Penduduk Kota Batu Licin 2020", "Kota Batu Licin"),
        ("Penduduk Kota Jambi Seberang", "Kota Jambi Seberang"),
        ("Penduduk Kota Bandung Jawa Barat", "Kota Bandung"),
        ("Penduduk Kota Bandung update Juni 2024", "Kota Bandung"),
        ("Kematian Kota Uji Januari-Juni 2020", "Kota Uji"),
        ("Penduduk Kecamatan Juli 2020", "Kecamatan Juli"),
        ("Penduduk Kecamatan Pontianak Kota, 2020", "Kecamatan Pontianak Kota"),
        ("Penduduk Provinsi Papua Utara", "Provinsi Papua Utara"),
        ("Penduduk Kabupaten S I A K, 2020", "Kabupaten Siak"),
        ("Penduduk Kota D U M A I", "Kota Dumai"),
    ],
)
def test_a_name_in_a_title_is_taken_whole(title, name):
    assert find_in_text(title).name == name


@pytest.mark.parametrize("order", [1, -1])
def test_a_renamed_regency_is_one_region_under_todays_name(places, order):
    registry = Registry()
    (first, _), (second, said) = (only(registry, places(n)) for n in ["Kab. Pontianak", "Kab. Mempawah"][::order])
    assert (first, registry.name(first), said) == (second, "Kabupaten Mempawah", ["region-renamed"])
    assert registry.find("Kabupaten Pontianak") == first != only(registry, places("Kota Pontianak"))[0]


def test_a_code_vouches_for_a_former_name_but_a_village_is_not_renamed(places):
    registry = Registry()
    assert only(registry, places(("PASER", "regency", "6401"))) == only(registry, places(("PASIR", "regency", "6401")))
    assert only(registry, places("Desa Pasir"))[0] != registry.find("6401")


def test_a_store_that_has_both_names_keeps_them_apart(places):
    registry = Registry()
    ids = [registry.find_or_add(name, "regency") for name in ("Kabupaten Pontianak", "Kabupaten Mempawah")]
    assert [only(registry, places(registry.name(at))) for at in ids] == [(at, []) for at in ids]


def test_a_district_called_kota_something_is_found_again(places):
    registry, frame = Registry(), places("Kabupaten Tanggamus", ("Kota Agung", None, None, 0))
    at, _ = only(registry, frame)
    assert only(Registry(registry.frame()), frame) == (at, [])
    assert only(registry, places("Kabupaten Tanggamus", ("Kota Agung", "district", "1802030", 0))) == (at, [])


def test_a_city_in_a_column_of_provinces_is_the_city(places):
    registry = Registry()
    at, said = only(registry, places(("Jambi", "province"), ("Kota Jambi", "province")))
    assert (registry.name(at), registry.areas.level[at], said) == ("Kota Jambi", "regency", [])


@pytest.mark.parametrize(
    ("known", "written", "key", "target"),
    [
        ([("Kota Malang",)], ("Malang",), "region-kabupaten-or-kota", "Kota Malang"),
        ([("Kota Bogor",), ("Kabupaten Bogor",)], ("Bogor",), "region-ambiguous", "Kota Bogor"),
        ([("Surakarta", None, "3372")], ("Sala Raya", None, "3372"), "region-code-taken", "3372"),
        (
            [("Asih", None, None, -1, "3204252001")],
            ("Mekar", None, None, -1, "3204252001"),
            "region-kemendagri-taken",
            "32.04.25.2001",
        ),
    ],
)
def test_the_alias_that_a_finding_offers_settles_it(places, known, written, key, target):
    registry = Registry()
    registry.resolve(places(*known))
    assert only(registry, places(written))[1] == [key]
    registry.add_alias(written[0], registry.find(target))
    assert only(registry, places(written)) == (registry.find(target), [])


@pytest.mark.parametrize(
    ("wrong", "key", "mended"),
    [
        ([("Kabupaten Bogor", None, "3271")], "region-code-kind", [("Kabupaten Bogor", None, "3201")]),
        ([("Bali", "province", "3301")], "region-code-other", [("Bali", "province", "51")]),
        (["Bali", ("Cilacap", None, "3301", 0)], "region-code-elsewhere", ["Jateng", ("Cilacap", None, "3301", 0)]),
        (
            ["Bali", ("Cilacap", None, None, 0, "3301")],
            "region-kemendagri-elsewhere",
            ["Jateng", ("Cilacap", None, None, 0, "3301")],
        ),
    ],
)
def test_a_corrected_code_or_parent_is_accepted(places, wrong, key, mended):
    registry = Registry()
    assert only(registry, places(*wrong)) == (-1, [key])
    at, said = only(registry, places(*mended))
    assert at > 0 and said == []


def test_a_parent_sets_a_namesake_apart(places):
    registry = Registry()
    known, _ = only(registry, places("Kecamatan A", ("Desa Maju", None, None, 0)))
    assert only(registry, places("Desa Maju")) == (known, ["region-assumed-by-name"])
    other, said = only(registry, places("Kecamatan B", ("Desa Maju", None, None, 0)))
    assert other != known and said == []


def test_a_city_that_does_not_exist_is_pointed_out_and_as_region_mends_it():
    rows, registry = [["Jumlah Penduduk Menurut Umur di Kota Bogor Raya, 2020"], HEADER, *ROWS], Registry()
    assert only(registry, read(rows).places)[1] == ["region-unlisted-city"]
    at, said = only(registry, read(rows, region="Kota Bogor").places)
    assert (registry.name(at), said) == ("Kota Bogor", [])


def test_as_region_takes_a_parent_and_a_code():
    registry = Registry()
    at, _ = only(registry, read([HEADER, *ROWS], year=2020, region="Kecamatan Jetis, Kabupaten Bantul (3402)").places)
    assert registry.label(at) == f"Kecamatan Jetis, Kabupaten Bantul, DI Yogyakarta (#{at})"
