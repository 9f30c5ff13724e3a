import pandas as pd
import pytest

from leslie_tasks.present.maps.geojson import Feature, read_features
from leslie_tasks.present.maps.matching import match_features
from leslie_tasks.regions.areas import builtin_id
from leslie_tasks.regions.gazetteer import builtins
from leslie_tasks.regions.registry import Registry

AREAS = [  # name, level, code, and the row of the parent
    ("Kabupaten Bogor", "regency", "3201", -1),
    ("Kota Bogor", "regency", "3271", -1),
    ("Kabupaten Garut", "regency", "3205", -1),
    ("Kota Banjar", "regency", "3279", -1),
    ("Kecamatan Sukamaju", "district", None, 0),
    ("Kecamatan Sukamaju", "district", None, 2),
    ("Kecamatan Cibinong", "district", None, 0),
    ("Kecamatan Sukamaju", "district", None, 3),
]
REGENCIES, DISTRICTS = range(4), range(4, 8)


def matched(headings, *lines, wanted=REGENCIES):
    """For each feature its row of AREAS, "?" if it is in doubt, or None."""
    registry = Registry()
    ids = registry.resolve(pd.DataFrame(AREAS, columns=["name", "level", "code", "parent"]))[0].tolist()
    features = [Feature(n, dict(zip(headings.split(), line, strict=True)), []) for n, line in enumerate(lines, 1)]
    found = match_features(features, registry, [ids[row] for row in wanted])
    numbers = range(1, len(lines) + 1)
    return [
        ids.index(found.region_of[n]) if n in found.region_of else "?" if n in found.in_doubt else None for n in numbers
    ]


@pytest.mark.parametrize(
    ("headings", "lines", "expected"),
    [
        ("x y", [("BOGOR", "3271"), ("BOGOR", "32.01"), ("GARUT", "ID3205")], [1, 0, 2]),
        ("x", [("BOGOR",), ("KOTA BOGOR",)], [0, 1]),
        ("x", [("KotaBogor",), ("Kab. Bogor",)], [1, 0]),
        ("x type", [("Bogor", "Kota"), ("Bogor", "Kabupaten")], [1, 0]),
        ("x", [("Bogor",), ("Garut",)], ["?", 2]),
        ("x", [("Garut",), ("Garut",)], [2, 2]),  # two islands
        ("x code", [("Banjar", "6303"), ("Tapin", "6305")], [None, None]),  # in Kalimantan
        ("x province", [("Banjar", "Kalimantan Selatan"), ("Garut", "Jawa Barat")], [None, 2]),
        ("x code", [("Kab. Garut", "3201"), ("Kota Bogor", "3271")], [2, 1]),  # the name outweighs another's code
        ("x code", [("Garoet", "3205"), ("Kota Bogor", "3271"), ("Depok", "3279")], [2, 1, None]),
        ("district regency", [("Garut", "Garut"), ("Leles", "Garut"), ("Ciawi", "Kab. Bogor")], [2, 2, 0]),
        ("code", [("3271",), ("3205",), ("3206",)], [1, 2, None]),
        ("code", [("32.71",), ("32.05",)], [None, None]),  # Kemendagri's, which these areas are not known by
        ("row", [(str(row),) for row in (1, 2, 3205)], [None] * 3),
    ],
)
def test_regencies(headings, lines, expected):
    assert matched(headings, *lines) == expected


def test_a_bare_twin_name_is_not_taken_for_the_only_twin_selected():
    assert matched("x", ("Bogor",), ("Garut",), wanted=[1, 2]) == ["?", 2]


def test_namesakes_are_told_by_their_parents_or_left_out():
    lines = [("Sukamaju", "Garut"), ("Sukamaju", "Bogor"), ("Sukamaju", "Ciamis"), ("Cibinong", "Cianjur")]
    assert matched("x y", *lines, wanted=DISTRICTS) == [5, 4, None, None]
    assert matched("x y", lines[0], wanted=DISTRICTS) == [5]  # the file need not have most of them
    lines = [("Sukamaju", "1"), ("Cibinong", "2"), ("Cibinong", "3")]
    assert matched("x id", *lines, wanted=DISTRICTS) == ["?", "?", "?"]


def test_provinces_that_share_an_old_code(shared):
    features, registry = read_features(shared("maps/indonesia-38-provinces.geojson")), Registry()
    found = match_features(features, registry, [builtin_id(region.code) for region in builtins()])
    assert len(set(found.region_of.values())) == 38
    by_name = {f.properties["PROVINSI"]: found.region_of[f.number] for f in features}
    papuan = ["Papua Barat", "Papua Barat Daya", "Papua", "Papua Selatan", "Papua Tengah", "Papua Pegunungan"]
    assert [by_name[name] for name in papuan] == [91, 92, 94, 95, 96, 97]
    assert "Papua Tengah" in {features[number - 1].properties["PROVINSI"] for number in found.other_code}


def test_jawa_barat_by_its_bare_names_alone(shared):
    features, registry = read_features(shared("maps/jabar-kota.geojson")), Registry()
    places = pd.DataFrame([{"name": f.properties["kemendagri_nama"], "level": "regency"} for f in features])
    ids = registry.resolve(places)[0].tolist()
    bare = [Feature(f.number, {"name": f.properties["bps_nama"]}, []) for f in features]
    assert match_features(bare, registry, ids).region_of == dict(enumerate(ids, 1))
