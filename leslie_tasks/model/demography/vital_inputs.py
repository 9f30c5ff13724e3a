"""Choose which of a region's figures give its mortality, fertility and migration."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from leslie_tasks.core.settings import Settings
from leslie_tasks.model.plan import YOUNGEST_OPEN_AGE, SeriesKind, Slot

OLDEST_USEFUL = 10  # a figure more years than this from the base year is not used
_LEAST_MORTALITY_CLASSES = 4
_MOTHERS_AT_LEAST = 20, 40  # the ages that a fertility schedule must cover
_EVENTS = ("births", "deaths")


def _covers_all_ages(item: SeriesKind) -> bool:
    starts = item.classes.starts
    return len(starts) >= _LEAST_MORTALITY_CLASSES and starts[0] == 0 and starts[-1] >= YOUNGEST_OPEN_AGE


def _covers_all_ages_broadly(item: SeriesKind) -> bool:
    """Whether the classes run from age 0 to an open class, however wide they are."""
    return bool(item.classes) and item.classes.starts[0] == 0 and item.classes.end is None


def _covers_childbearing_ages(item: SeriesKind) -> bool:
    classes, (young, old) = item.classes, _MOTHERS_AT_LEAST
    return len(classes) > 1 and classes.starts[0] <= young and (classes.end is None or classes.end >= old)


def _has_no_ages(item: SeriesKind) -> bool:
    return not item.classes


def _is_at_birth(item: SeriesKind) -> bool:
    return not item.classes or item.classes.starts[0] == 0


# For each role, the measures that can fill it and the test that their ages must pass, in order of preference.
_KINDS: dict[str, tuple[tuple[str, Callable[[SeriesKind], bool]], ...]] = {
    "mortality": (
        ("deaths", _covers_all_ages),
        ("mx", _covers_all_ages),
        ("qx", _covers_all_ages),
        ("life_expectancy", _is_at_birth),
        ("deaths", _covers_all_ages_broadly),
        ("mx", _covers_all_ages_broadly),
        ("deaths", _has_no_ages),
    ),
    "fertility": (
        ("births", _covers_childbearing_ages),
        ("asfr", _covers_childbearing_ages),
        ("tfr", _has_no_ages),
        ("births", _has_no_ages),
    ),
    "migration": (("net_migration", lambda item: True),),
}


def distance_from(item: SeriesKind, base: int) -> tuple[float, float]:
    """A key to sort by: the years between the base year and the item's period. In a tie, the later period wins."""
    return max(item.year - base, base - (item.year_end or item.year), 0), -item.middle


def vital_slots(available: Sequence[SeriesKind], base: int, settings: Settings, *, path: bool) -> list[Slot]:
    """For mortality, fertility and migration, the best kind of figure that is near the base year.

    With `path`, figures of that kind that are dated after the base year are included too. They set the rates of later
    steps. A region's own figures are preferred to those of a larger area.
    """
    slots = []
    for role, kinds in _KINDS.items():
        for measure, fits in kinds:
            items = [item for item in available if item.measure == measure and fits(item)]
            items = [item for item in items if not item.inherited] or items
            nearest = min(items, key=lambda item: distance_from(item, base), default=None)
            if nearest is None or distance_from(nearest, base)[0] > OLDEST_USEFUL:
                continue
            later = path and measure not in _EVENTS
            for item in items:
                if item.period == nearest.period or (later and item.middle > max(nearest.middle, base)):
                    daughters = measure == "births" and item.sex == "total" and settings.births_sex == "female"
                    slots.append(Slot(role, "female" if daughters else item.sex, item))
            break
    return slots


def life_table_and_shape(available: Sequence[SeriesKind], base: int, settings: Settings) -> list[Slot]:
    """The figures on mortality, and those on fertility by age.

    This is all that `cohort-change` needs, since it takes migration and the level of fertility from the counts.
    """
    slots = vital_slots(available, base, settings, path=False)
    return [slot for slot in slots if slot.role == "mortality" or (slot.role == "fertility" and slot.series.classes)]


def role_of(measure: str) -> str | None:
    """Whether a measure gives mortality, fertility or migration; None if it gives none of them."""
    return next((role for role, kinds in _KINDS.items() if measure in dict(kinds)), None)
