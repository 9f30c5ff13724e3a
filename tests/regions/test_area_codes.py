"""Codes in tables give levels and parents, whoever numbered the areas and however they are written."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leslie_tasks.core.hints import Hints
from leslie_tasks.ingest.cleaning.cleaner import clean
from leslie_tasks.ingest.codelists import read_list
from leslie_tasks.ingest.layout.area_codes import System, digits, fit, system_of
from leslie_tasks.ingest.layout.reader import load
from leslie_tasks.regions.gazetteer import cities, province_of_city
from leslie_tasks.regions.registry import Registry
from tests.ingest.samples import AGES, WOMEN, codes, read

NAMES = ["KOTA SOLOK", "LUBUK SIKARAH", "TANAH GARAM", "SUKAMAJU", "TANJUNG HARAPAN", "SUKAMAJU"]
DOTTED = ["13.72", "13.72.01", "13.72.01.1001", "13.72.01.1002", "13.72.02", "13.72.02.1001"]
BPS = ["1372", "1372010", "1372010001", "1372010002", "1372020", "1372020001"]
TREE = {
    "regency: Kota Solok < Sumatera Barat",
    "district: Lubuk Sikarah < Kota Solok < Sumatera Barat",
    "village: Tanah Garam < Lubuk Sikarah < Kota Solok < Sumatera Barat",
    "village: Sukamaju < Lubuk Sikarah < Kota Solok < Sumatera Barat",
    "district: Tanjung Harapan < Kota Solok < Sumatera Barat",
    "village: Sukamaju < Tanjung Harapan < Kota Solok < Sumatera Barat",
}


def table(header, rows, share=10):
    return read(
        [[*header, *AGES], *([*row, *(n // share + at for n in WOMEN)] for at, row in enumerate(rows))],
        year=2024,
        sex="female",
        unit="persons",
    )


def resolved(cleaned, registry):
    ids, found = registry.resolve(cleaned.places)
    return ids[cleaned.figures["place"].unique()].tolist(), found


def tree(cleaned, registry=None):
    registry = registry or Registry()
    ids, found = resolved(cleaned, registry)
    assert [item.message for item in found if item.severity != "note"] == []
    areas = registry.areas
    chains = {at: [at, *(above for above in areas.ancestors(at) if above != 1)] for at in ids}
    return {f"{areas.level[at]}: {' < '.join(map(areas.name.get, chain))}" for at, chain in chains.items()}


@settings(max_examples=20)
@given(
    written=st.sampled_from(
        [
            DOTTED,
            [code.replace(".", "") for code in DOTTED],
            [code.replace(".", "").ljust(10, "0") for code in DOTTED],
            [code[:8] + code[9:] for code in DOTTED],
            BPS,
            [code.ljust(10, "0") for code in BPS],
            ["13.72", "13.72.010", "13.72.010.001", "13.72.010.002", "13.72.020", "13.72.020.001"],
        ]
    ),
    headings=st.sampled_from(
        [("KODE", "WILAYAH"), ("IDWIL", "WILAYAH"), ("kdwil", "Kecamatan"), ("id", "Nama"), ("kdwil", "nmwil")]
    ),
    order=st.permutations(range(len(NAMES))),
)
def test_three_levels_in_one_column(written, headings, order):
    assert tree(table(headings, [(written[at], NAMES[at]) for at in order])) == TREE


def test_a_code_may_lead_the_name():
    assert tree(table(["Wilayah"], [[f"{code} {name}"] for code, name in zip(DOTTED, NAMES, strict=True)])) == TREE


@pytest.mark.parametrize("written", [DOTTED, [code.replace(".", "") for code in DOTTED]])
def test_the_plain_format_takes_kemendagri_codes_too(written):
    rows = [[name.title(), code, 2024, "tfr", 2.1] for code, name in zip(written[::-1], NAMES[::-1], strict=True)]
    assert tree(read([["region", "region_code", "year", "measure", "value"], *rows])) == TREE


@pytest.mark.parametrize("files", [(DOTTED, BPS), (BPS, DOTTED)])
def test_both_systems_name_the_same_regions_and_only_bps_gives_region_code(files):
    registry = Registry()
    first, second = (resolved(table(["Kode", "Wilayah"], zip(f, NAMES, strict=True)), registry)[0] for f in files)
    assert first == second
    assert [registry.find(code) for code in BPS] == [registry.find(code) for code in DOTTED]
    assert sorted(registry.areas.code[at] for at in first) == BPS


def test_villages_find_the_districts_that_come_later():
    registry, rows = Registry(), list(zip(DOTTED, NAMES, strict=True))
    villages = table(["Kode", "Desa"], [row for row in rows if len(row[0]) > 8])
    assert "village: Tanah Garam < Sumatera Barat" in tree(villages, registry)
    tree(table(["Kode", "Wilayah"], [row for row in rows if len(row[0]) <= 8]), registry)
    assert tree(villages, registry) == {line for line in TREE if line.startswith("village")}
    assert {registry.areas.code[registry.find(code)] for code in DOTTED} == {None}


def test_the_codes_of_villages_place_the_areas_named_beside_them():
    rows = [(3204252001 + at, name, "KECAMATAN MAJU", "KAB BANDUNG") for at, name in enumerate(["ASIH", "JAYA"])]
    registry = Registry()
    found = tree(table(["KODE", "NAMA", "NAMA KECAMATAN", "NAMA KOTA/KAB"], rows), registry)
    assert "village: Jaya < Kecamatan Maju < Kabupaten Bandung < Jawa Barat" in found
    assert registry.name(registry.find("32.04.25")) == "Kecamatan Maju"


def test_a_district_named_like_its_city_or_a_province_is_a_district():
    rows = [("82.71", "KOTA TERNATE"), ("82.71.01", "KOTA TERNATE"), ("82.71.02", "BALI")]
    assert tree(table(["Kode", "Wilayah"], rows)) == {
        "regency: Kota Ternate < Maluku Utara",
        "district: Kota Ternate < Kota Ternate < Maluku Utara",
        "district: Bali < Kota Ternate < Maluku Utara",
    }


def test_wards_lie_in_their_village():
    rows = [
        ("13.72.01", "BARAT"),
        ("13.72.01.1001", "ASIH"),
        ("13.72.01.1001.001", "RW 1"),
        ("13.72.01.1001.002", "RW 2"),
    ]
    assert "None: RW 2 < Asih < Barat < Sumatera Barat" in tree(table(["Kode", "Wilayah"], rows))


def test_the_last_digits_of_villages_are_not_regencies_of_aceh():
    rows = [
        ["Penduduk Kecamatan Maju, 2024"],
        ["Kode", "Wilayah", *AGES],
        [1101, "Asih", *WOMEN],
        [1102, "Jaya", *WOMEN],
    ]
    assert tree(read(rows)) == {"None: Asih < Kecamatan Maju", "None: Jaya < Kecamatan Maju"}


def test_papua_is_91_to_kemendagri():
    rows = [("91.03", "JAYAPURA"), ("91.71", "JAYAPURA"), ("92.02", "MANOKWARI")]
    assert tree(table(["Kode", "Wilayah"], rows)) == {
        "regency: Kabupaten Jayapura < Papua",
        "regency: Kota Jayapura < Papua",
        "regency: Kabupaten Manokwari < Papua Barat",
    }


OUTLINE = [(34, "DI YOGYAKARTA"), (3301, "CILACAP"), (3302, "BANYUMAS"), (3578, "KOTA SURABAYA")]


def test_the_order_of_rows_gives_no_parent_unannounced_and_codes_overrule_it():
    by_order = table(["Wilayah"], [row[1:] for row in OUTLINE[:3]])
    assert "parent-inferred" in codes(by_order, "note")
    with_a_stranger = table(["Wilayah"], [row[1:] for row in OUTLINE])
    assert "parent-inferred" in codes(with_a_stranger, "warning")
    assert "regency: Kota Surabaya < Jawa Timur" in tree(with_a_stranger)
    coded = table(["IDWIL", "Wilayah"], OUTLINE)
    assert "parent-inferred" not in codes(coded, "note", "warning")
    assert tree(coded) == {
        "province: DI Yogyakarta",
        "regency: Kabupaten Cilacap < Jawa Tengah",
        "regency: Kabupaten Banyumas < Jawa Tengah",
        "regency: Kota Surabaya < Jawa Timur",
    }


@pytest.mark.parametrize("heading", ["Jumlah KK", "Luas", "Xyz"])
def test_counts_beside_the_names_are_no_codes(heading):
    counts = [3301, 3302, 3578] if heading != "Xyz" else [3301, 5862, 4410]
    cleaned = table(["Wilayah", heading], zip(["Utara", "Tengah", "Selatan"], counts, strict=True))
    assert cleaned.places["code"].isna().all()


@pytest.mark.parametrize("headings", [("country_code", "country"), ("code", "region")])
def test_codes_of_countries_are_not_those_of_provinces(headings):
    found = tree(table(headings, [(12, "Algeria"), (36, "Australia"), (360, "Indonesia")]))
    assert {line.split(": ")[1] for line in found} == {"Algeria", "Australia", "Indonesia"}


def test_a_last_row_without_a_label_is_checked_as_the_total():
    rows = [["Kecamatan", *AGES], ["Utara", *WOMEN], ["Selatan", *WOMEN]]
    for times, findings in ((2, []), (3, ["areas-mismatch"])):
        cleaned = read([*rows, ["", *(times * n for n in WOMEN)]], year=2024)
        assert [item.key for item in cleaned.findings if item.severity != "note"] == findings
        assert cleaned.figures["value"].sum() == 2 * sum(WOMEN)


@pytest.mark.parametrize(
    ("text", "code"),
    [("32.1", "3210"), ("3201.0", "3201"), ("'32.04.25", "320425"), ("3,204,010", "3204010"), ("32-04", "3204")],
)
def test_what_spreadsheets_do_to_a_code_is_undone(text, code):
    assert digits(text) == code


@pytest.mark.parametrize(
    ("texts", "system"),
    [
        (["3204252001", "3204252002"], System.KEMENDAGRI),
        (["3204100001", "3204101001"], System.BPS),
        (["3204101001", "3204101002"], None),
        (["3.204.100"], System.BPS),
        (["3204", "3273"], None),
    ],
)
def test_whose_codes_they_are(texts, system):
    assert system_of(texts) is system


_CODE = st.text("0123479.,- '[x²٣", max_size=13) | st.sampled_from([*DOTTED, *BPS, "0", "13", "91", "00.00"])


@settings(max_examples=25)
@given(
    rows=st.lists(st.tuples(_CODE, st.sampled_from([*NAMES, "Papua", "Jumlah", ""])), min_size=1, max_size=5),
    heading=st.sampled_from(["Wilayah", "Provinsi", "Kecamatan"]),
)
def test_any_codes_give_places_or_a_finding(rows, heading):
    for system in System:
        assert fit({system.unpadded(digits(code) or "") for code, _ in rows}, system) in (True, False)
    cleaned = table(["Kode", heading], [("13.72", "Kota Solok"), *rows])
    ids, found = Registry().resolve(cleaned.places)
    assert (cleaned.places["parent"] < cleaned.places.index).all()
    assert {item.place for item in found if item.severity == "error"} == set((ids < 0).nonzero()[0])


def test_every_city_is_in_its_province(shared):
    listed = read_list(shared("bps/region-codes/kabkota.csv"))
    registry = Registry()
    ids = [at for at in registry.resolve(listed)[0].tolist() if registry.areas.kind(at) == "Kota"]
    assert len(ids) == len(cities()) == 98
    elsewhere = [at for at in ids if province_of_city(registry.name(at)).code != registry.areas.code[at][:2]]
    assert [registry.name(at) for at in elsewhere] == ["Kota Sorong"]  # the list is older than Papua Barat Daya


@pytest.mark.parametrize(
    ("file", "count", "example"),
    [
        (
            "village-profiles/Umur Tunggal_CICALENGKA_2024.xlsx",
            12,
            "village: Nagrog < Kecamatan Cicalengka < Kabupaten Bandung < Jawa Barat",
        ),
        ("open-data-bandung/usia_tunggal.csv", 30, "district: Sukasari < Kota Bandung < Jawa Barat"),
        (
            "dukcapil-gis/gis-dukcapil.csv",
            5957,
            "village: Bojong Koneng < Babakan Madang < Kabupaten Bogor < Jawa Barat",
        ),
    ],
)
def test_real_tables_of_small_areas(shared, file, count, example):
    path = shared(f"bps/{file}")
    cleaned = clean(load(path.read_bytes(), path.name, Hints(year=2024)))
    found = tree(cleaned)
    assert example in found and cleaned.figures["place"].nunique() == count
    assert {(line.split(":")[0], line.count("<")) for line in found} == {(example.split(":")[0], example.count("<"))}
