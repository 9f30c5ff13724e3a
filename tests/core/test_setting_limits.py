"""The range of each numeric setting, from both sides. The numbers are written out, never imported."""

import pytest

from leslie_tasks import LeslieError
from leslie_tasks.core.parsing import settings_from


@pytest.mark.parametrize(
    ("keyword", "accepted", "refused"),
    [
        ("sex_ratio_at_birth", 0.8, 0.79),
        ("sex_ratio_at_birth", 1.3, 1.31),
        ("open_age", 50, 45),
        ("open_age", 100, 105),
        ("migration", 0, -0.1),
        ("migration", 10, 10.1),
        ("tfr", {2050: 0}, {2050: -0.1}),
        ("tfr", {2050: 10}, {2050: 10.1}),
        ("life_expectancy", {2050: 25}, {2050: 24.9}),
        ("life_expectancy", {2050: 95}, {2050: 95.1}),
    ],
)
def test_a_setting_is_accepted_up_to_its_limit(keyword, accepted, refused):
    settings = settings_from({keyword: accepted})
    assert getattr(settings if hasattr(settings, keyword) else settings.scenario[0], keyword) == accepted
    with pytest.raises(LeslieError, match=keyword.replace("_", "-")):
        settings_from({keyword: refused})
