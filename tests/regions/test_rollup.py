import math

import pandas as pd
import pytest

from leslie_tasks.core.errors import UsageError
from leslie_tasks.regions.gazetteer import builtin, builtins
from leslie_tasks.regions.registry import Registry
from leslie_tasks.regions.rollup import roll_up

JOGJA = ["3401", "3402", "3403", "3404", "3471"]
PAPUAS_OF_2022 = {92, 95, 96, 97}


def present(ids, group=0, year=2020, persons=math.nan):
    return pd.DataFrame({"region_id": list(ids), "group": group, "year": year, "persons": persons, "sex": "total"})


def coded(registry, places, codes):
    return list(registry.resolve(places(*[(f"Area {code}", None, code) for code in codes]))[0])


def summed(sums):
    return {key: set(rows.region_id) for key, rows in sums.groupby(["parent_id", "group"])}


def test_all_regencies_make_the_province_and_a_missing_one_is_named(places):
    registry = Registry()
    ids = coded(registry, places, JOGJA)
    groups = [present(ids), present(ids[:4], 1, 2021), present(ids[:4], 2, 2021), present([34, *ids], 3)]
    sums, (error,) = roll_up(registry, "province", pd.concat(groups))
    assert summed(sums) == {(34, 0): set(ids)}
    assert (error.severity, error.region_id) == ("error", 34)
    assert "Area 3471" in error.message and "2021" in error.message


@pytest.mark.parametrize("count", [3, 26, 28])
def test_only_27_regencies_pass_as_jawa_barat(places, count):
    registry = Registry()
    ids = coded(registry, places, [f"32{number:02}" for number in range(1, count + 1)])
    sums, (error,) = roll_up(registry, "province", present(ids, persons=48e6 / count))
    assert sums.empty and "27 kabupaten and kota" in error.message


def test_an_area_is_not_counted_beside_its_ancestor(places):
    registry = Registry()
    regencies = coded(registry, places, JOGJA)
    districts = coded(registry, places, ["3401010", "3402010", "3402020"])
    areas = [regencies[0], *regencies[2:], *districts]
    sums, (warning,) = roll_up(registry, "province", present(areas, persons=6e5))
    assert summed(sums) == {(34, 0): set(areas) - {districts[0]}}
    assert warning.code == "roll-up-unproven"


def test_one_village_of_each_regency_is_not_the_province_nor_are_its_births(places):
    registry = Registry()
    coded(registry, places, JOGJA)
    villages = coded(registry, places, [code + "010001" for code in JOGJA])
    sums, (error,) = roll_up(registry, "province", pd.concat([present(villages), present(villages, 1, persons=5000)]))
    assert sums.empty and "25,000" in error.message


def test_a_village_of_unknown_district_is_not_added_to_districts(places):
    registry = Registry()
    _, *parts = coded(registry, places, ["3401", "3401010", "3401020001"])
    sums, (error,) = roll_up(registry, "regency", present(parts))
    assert sums.empty and error.code == "roll-up-overlap"


def test_an_area_without_a_parent_names_the_remedy(places):
    registry = Registry()
    (village,), _ = registry.resolve(places("Desa Maju"))
    sums, (warning,) = roll_up(registry, "district", present([village, 32]))
    assert sums.empty and "leslie regions parent" in warning.message and "Jawa Barat" not in warning.message
    registry.set_parent(village, district := registry.find_or_add("Lumbir", "district"))
    assert summed(roll_up(registry, "district", present([village]))[0]) == {(district, 0): {village}}


def test_the_provinces_of_the_year_make_indonesia():
    everyone = {int(province.code) for province in builtins()[1:]}
    for ids, year, complete in [
        (everyone, 2026, True),
        (everyone - PAPUAS_OF_2022, 2020, True),
        (everyone - PAPUAS_OF_2022, 2030, False),
        (everyone - PAPUAS_OF_2022 - {65}, 2010, True),
        (everyone - PAPUAS_OF_2022 - {65}, 2020, False),
        (everyone - {95}, 2023, False),
        (everyone - {51}, 2026, False),
    ]:
        sums, _ = roll_up(Registry(), "country", present(ids, year=year))
        assert set(sums.region_id) == (ids if complete else set()), (year, everyone - ids)


def test_size_tells_whether_papua_is_divided(shared):
    table = pd.read_csv(shared("bps/reference/bps_projection_2020_2050_provinces.csv")).query(
        "year == 2030 and code > 0"
    )
    undivided = table.groupby("code")[["male", "female"]].sum().sum(axis=1).to_dict()
    newer = {code: builtin(str(code)).persons for code in PAPUAS_OF_2022}

    def outcome(sizes):
        sums, found = roll_up(Registry(), "country", present(sizes, year=2030, persons=list(sizes.values())))
        return len(sums), [item.code for item in found]

    assert outcome(undivided) == (34, [])
    assert outcome(undivided | newer) == (0, ["roll-up-overlap"])
    assert outcome(undivided | {94: 1.1e6, 91: 0.65e6}) == (0, ["roll-up-incomplete"])


def test_nine_regencies_are_papua_only_after_the_split(places):
    registry = Registry()
    ids = coded(registry, places, [f"94{number:02}" for number in range(1, 10)])
    sums, _ = roll_up(registry, "province", pd.concat([present(ids, 0, 2020), present(ids, 1, 2024)]))
    assert list(summed(sums)) == [(94, 1)]


def test_a_wrong_level_is_a_usage_error():
    with pytest.raises(UsageError, match="province"):
        roll_up(Registry(), "provinsi", present([32]))
