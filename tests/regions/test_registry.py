import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from leslie_tasks.core.errors import LeslieError
from leslie_tasks.regions.index import keys_of, parse
from leslie_tasks.regions.registry import Registry
from schemas.vocabulary import LEVELS


def names(registry, frame):
    ids, _ = registry.resolve(frame)
    return [registry.name(at) if at > 0 else None for at in ids]


def parent_of(registry, at):
    return registry.frame().set_index("region_id").parent_id[at]


def refusal(registry, frame):
    ids, found = registry.resolve(frame)
    (error,) = [item for item in found if item.severity == "error"]
    assert ids[error.place] == -1
    return error


def test_builtins_need_no_learning(places):
    registry = Registry()
    frame = places("INDONESIA", ("PROVINSI DKI JAKARTA", "province"), "Kep. Riau", ("DIY", None, "3400"))
    assert names(registry, frame) == ["Indonesia", "DKI Jakarta", "Kepulauan Riau", "DI Yogyakarta"]
    assert not registry.changed
    assert list(registry.frame()) == ["region_id", "region", "region_code", "level", "parent_id", "kemendagri_code"]
    assert len(registry.frame()) == 39


def test_unknown_names_stay_as_written_and_apart(places):
    odd = ["=1+1", "1+1", "<script>", "script", "GEORGIA", "RT 1-11", "RT 11-1", "x'); DROP TABLE t;--", "東京"]
    assert names(Registry(), places(*odd)) == odd


def test_a_bare_name_beside_its_kota_is_the_kabupaten(places):
    registry = Registry()
    assert names(registry, places("BOGOR", "KOTA BOGOR")) == ["Kabupaten Bogor", "Kota Bogor"]
    assert names(registry, places("KAB. BOGOR", "BOGOR")) == ["Kabupaten Bogor", "Kota Bogor"]
    error = refusal(registry, places("Bogor"))
    assert "Kabupaten Bogor" in error.message and "Kota Bogor" in error.message


def test_a_twin_name_is_not_guessed_from_the_one_that_is_known(places):
    registry = Registry()
    registry.resolve(places("Kota Malang"))
    assert refusal(registry, places("Malang")).code == "region-ambiguous"
    registry.add_alias("Malang", registry.find("Kota Malang"))
    assert names(registry, places("MALANG")) == ["Kota Malang"]
    assert names(registry, places("Malang", "Kota Malang")) == ["Kabupaten Malang", "Kota Malang"]


def test_an_earlier_bare_twin_is_not_merged(places):
    registry = Registry()
    bare, kota, again = (registry.resolve(places(name))[0][0] for name in ("Bogor", "Kota Bogor", "Bogor"))
    assert bare == again != kota


def test_a_bare_name_learns_its_kind_code_and_parent(places):
    registry = Registry()
    (first,), _ = registry.resolve(places("Banyumas"))
    (second,), _ = registry.resolve(places("Kabupaten Banyumas"))
    (third,), _ = registry.resolve(places(("BANYUMAS", None, "3302")))
    assert first == second == third == registry.find("3302")
    row = registry.frame().set_index("region_id").loc[first]
    assert (row.region, row.level, registry.name(row.parent_id)) == ("Kabupaten Banyumas", "regency", "Jawa Tengah")


def test_the_last_row_of_a_column_of_regencies_may_be_the_province(places):
    rows = [(name, "regency") for name in ("Kerinci", "Kota Jambi", "Jambi")]
    assert names(Registry(), places(*rows)) == ["Kabupaten Kerinci", "Kota Jambi", "Jambi"]
    assert names(Registry(), places(("JAKARTA TIMUR", "regency"), ("KAB.ADM.KEP.SERIBU", "regency"))) == [
        "Kota Jakarta Timur",
        "Kabupaten Kepulauan Seribu",
    ]


def test_small_areas_named_like_a_province_or_a_city_are_neither(places):
    registry = Registry()
    frame = places("Kabupaten Dompu", ("BALI", "village", None, 0), ("Riau", None, None, 0), ("KOTA AGUNG", "district"))
    ids, _ = registry.resolve(frame)
    assert min(ids) > 100
    assert registry.frame().set_index("region_id").level[ids[3]] == "district"
    assert (registry.find("Bali"), registry.find("Bali", among=ids)) == (51, ids[1])


def test_namesakes_stay_apart_and_keep_their_ids(places):
    registry = Registry()
    (earlier,), _ = registry.resolve(places("Desa Sukamaju"))
    frame = places("Kecamatan A", "Kecamatan B", ("Sukamaju", "village", None, 0), ("Sukamaju", "village", None, 1))
    ids, found = registry.resolve(frame)
    assert len({earlier, *ids}) == 5 and not found
    stored = Registry(registry.frame(), registry.aliases())
    assert list(stored.resolve(frame)[0]) == list(stored.lookup(frame)) == list(ids)
    assert not stored.changed
    assert stored.find("Sukamaju, Kecamatan B") == ids[3]
    with pytest.raises(LeslieError, match=r"Sukamaju, Kecamatan A.*Sukamaju, Kecamatan B"):
        stored.find("sukamaju")


def test_a_lone_namesake_is_taken_with_a_warning(places):
    registry = Registry()
    (_, known), _ = registry.resolve(places("Kecamatan A", ("Sukamaju", "village", None, 0)))
    (again,), (note,) = registry.resolve(places("Desa Sukamaju"))
    assert (again, note.code, note.severity) == (known, "region-assumed", "warning")


def test_the_other_rows_place_a_district_that_has_no_parent(places):
    registry = Registry()
    rows = [("Pinang", "6472010"), ("Palaran", "6472020"), ("Sambutan", "6472030"), ("Pinang", "6303010")]
    ids, _ = registry.resolve(places(("Samarinda", None, "6472"), *[(name, None, code) for name, code in rows]))
    same, _ = registry.resolve(places(*[(name, "district") for name in ("PINANG", "PALARAN", "SAMBUTAN")]))
    assert list(same) == list(ids[1:4])
    elsewhere, found = registry.resolve(places(*[(name, "district") for name in ("Palaran", "Beji", "Limo")]))
    assert set(elsewhere).isdisjoint(ids) and not found


def test_a_village_is_found_under_its_grandparent(places):
    registry = Registry()
    ids, _ = registry.resolve(
        places("Kota Samarinda", ("Palaran", "district", None, 0), ("Bukuan", "village", None, 1))
    )
    assert registry.resolve(places("Kota Samarinda", ("BUKUAN", "village", None, 0)))[0][1] == ids[2]
    assert parent_of(registry, ids[2]) == ids[1]


def test_codes_give_levels_and_parents_in_any_order(places):
    registry = Registry()
    (village, other), _ = registry.resolve(places(("Maju", None, "3302010001"), ("Maju", None, "3302020001")))
    assert village != other and parent_of(registry, village) == 33
    (district, regency), _ = registry.resolve(places(("Lumbir", None, "3302010"), ("Banyumas", None, "3302000")))
    assert [parent_of(registry, at) for at in (village, district, other)] == [district, regency, regency]


def test_a_parent_named_without_its_code_is_the_coded_row(places):
    frame = places("Kecamatan Lumbir", ("Maju", None, "3302010001", 0), ("Kecamatan Lumbir", None, "3302010"))
    ids, _ = Registry().resolve(frame)
    assert ids[0] == ids[2]


def test_childrens_codes_tell_which_parent_is_meant(places):
    registry = Registry()
    (_, kota), _ = registry.resolve(places(("Bogor", None, "3201"), ("Bogor", None, "3271")))
    assert registry.resolve(places("Bogor", ("Tanah Sareal", None, "3271060", 0)))[0][0] == kota


@pytest.mark.parametrize(
    "rows",
    [
        [("Jawa Timur", None, "32")],
        [("Kabupaten Bogor", None, "3271")],
        [("Jakarta Selatan", None, "3171"), ("Jakarta Pusat", None, "3171")],
        ["Jawa Barat", ("Banyumas", None, "3302", 0)],
    ],
)
def test_a_code_that_contradicts_is_refused(places, rows):
    assert refusal(Registry(), places(*rows)).code == "region-code"


def test_a_kemendagri_code_is_not_read_as_bps(places):
    registry = Registry()
    (at,), (note,) = registry.resolve(places(("PAPUA", "province", "91")))
    assert registry.name(at) == "Papua" and "Kemendagri" in note.message


def test_row_numbers_are_not_bps_codes(places):
    registry = Registry()
    rows = [(f"Area {number}", None, str(number)) for number in range(1, 1200)]
    assert names(registry, places(*rows)) == [row[0] for row in rows]
    assert registry.frame().level.notna().sum() == 39


def test_a_regency_renumbered_by_a_split_is_one_region(places):
    registry = Registry()
    ids = {registry.resolve(places(("Merauke", "regency", code)))[0][0] for code in ("9401", "9501", "9401")}
    assert [registry.label(at) for at in ids] == ["Kabupaten Merauke, Papua Selatan (9501)"]


def test_lookup_learns_nothing(places):
    registry = Registry()
    assert list(registry.lookup(places("Banten", "Georgia", ("Serang", None, "3604")))) == [36, -1, -1]
    assert not registry.changed


def test_a_lone_name_may_be_a_code_or_name_and_parent(places):
    registry = Registry()
    ids, _ = registry.resolve(places("Kecamatan A", ("Maju", "village", "V1", 0), ("Cilacap", None, "3301")))
    assert [registry.resolve(places(text))[0][0] for text in ("Maju, Kecamatan A", "3301")] == list(ids[1:])


def test_an_unknown_name_gets_suggestions():
    with pytest.raises(LeslieError, match="Did you mean Jawa Tengah"):
        Registry().find("Jawa Tenga")


def test_parents_form_no_loop(places):
    registry = Registry()
    (outer, inner), _ = registry.resolve(places("North", ("South", None, None, 0)))
    with pytest.raises(LeslieError, match="cannot contain"):
        registry.set_parent(outer, inner)


_NAMES = ["Bogor", "Kota Bogor", "Kab. Bogor", "Maju", "Desa Maju", "Kecamatan Maju", "Bali", "Jawa Barat", "Jambi"]
_NAMES += ["Kota Jambi", "Kabupaten Bali", "Provinsi Bogor", "Indonesia", "Kab. Pontianak", "Kab. Mempawah", "32"]
_CODES = [None, None, None, "32", "3201", "3271", "3201010", "3201020", "3201010001", "3201020001", "X", "0", "15"]
_ROW = st.tuples(
    st.sampled_from(_NAMES),
    st.sampled_from([None, None, "province", "regency", "district", "village"]),
    st.sampled_from(_CODES),
    st.integers(-3, 5),
    st.sampled_from([None, None, None, "32", "15", "3201", "3271", "320101", "3201012001", "3201022001", "7"]),
)


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(files=st.lists(st.lists(_ROW, min_size=1, max_size=6), min_size=1, max_size=3))
def test_any_files_leave_a_sound_registry(places, files):
    registry = Registry()
    for rows in files:
        rows = [(*row[:3], row[3] if 0 <= row[3] < at else -1, row[4]) for at, row in enumerate(rows)]
        ids, found = registry.resolve(places(*rows))
        assert {item.place for item in found if item.severity == "error"} == {n for n, at in enumerate(ids) if at < 0}
        assert all(item.message for item in found)
        coded = {(at, row[2]) for at, row in zip(ids, rows, strict=True) if at > 100 and len(row[2] or "") > 2}
        assert len(coded) == len({at for at, _ in coded})
    frame = registry.frame()
    assert frame.region_code.dropna().is_unique
    parents = dict(zip(frame.region_id, frame.parent_id.fillna(0), strict=True))
    for at in parents:
        for _ in range(len(parents)):
            at = parents.get(at, 0)
        assert at == 0


_WORDS = [
    "Desa",
    "kota",
    "KAB.",
    "Kelurahan",
    "Baru",
    "Kep",
    "slt",
    "P.",
    "Sumatra",
    "Regency",
    "maju",
    "1",
    "2-",
    "İ",
    "Toba",
    "",
]


@settings(max_examples=100)
@given(st.lists(st.tuples(st.lists(st.sampled_from(_WORDS), min_size=1, max_size=3), st.sampled_from([None, *LEVELS]))))
def test_keys_made_all_at_once_equal_those_made_singly(rows):
    names, levels = [" ".join(words) for words, _ in rows], [level for _, level in rows]
    assert keys_of(names, levels) == [parse(name, level)[2] for name, level in zip(names, levels, strict=True)]
