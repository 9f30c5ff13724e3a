"""The limits of summing and matching areas, each from both sides. The numbers are written out, never imported."""

import pandas as pd
import pytest

from leslie_tasks.regions.registry import Registry
from leslie_tasks.regions.rollup import roll_up

YOGYAKARTA = ["3401", "3402", "3403", "3404", "3471"]
YOGYAKARTA_IN_2020 = 3_668_719  # persons, by the census


@pytest.mark.parametrize(("share", "is_summed"), [(0.76, True), (0.74, False)])
def test_districts_make_a_province_only_with_three_quarters_of_its_people(places, share, is_summed):
    registry = Registry()
    registry.resolve(places(*[(f"Area {code}", None, code) for code in YOGYAKARTA]))
    districts, _ = registry.resolve(places(*[(f"Area {code}010", None, f"{code}010") for code in YOGYAKARTA]))
    persons = share * YOGYAKARTA_IN_2020 / len(districts)
    present = pd.DataFrame({"region_id": districts, "group": 0, "year": 2020, "persons": persons, "sex": "total"})
    sums, _ = roll_up(registry, "province", present)
    assert len(sums) == (len(districts) if is_summed else 0)


@pytest.mark.parametrize(("new_names", "are_recognised"), [(["Beji"], True), (["Beji", "Limo"], False)])
def test_districts_without_a_parent_are_recognised_only_if_most_are_known(places, new_names, are_recognised):
    registry = Registry()
    known, _ = registry.resolve(
        places("Kota Samarinda", ("Palaran", "district", None, 0), ("Sambutan", "district", None, 0))
    )
    found, _ = registry.resolve(places(*[(name, "district") for name in ("Palaran", "Sambutan", *new_names)]))
    assert (list(found[:2]) == list(known[1:])) == are_recognised
