"""Which of a region's figures give mortality, fertility and migration: the best kind near the base year."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from leslie_tasks.core.settings import Settings
from leslie_tasks.model.plan import YOUNGEST_OPEN_AGE, SeriesKind, Slot

OLDEST_USEFUL = 10  # years between a rate and the base year
_LEAST_MORTALITY_CLASSES = 4
_MOTHERS_AT_LEAST = 20, 40  # the ages that a fertility schedule must cover
_EVENTS = ("births", "deaths")


def _whole_life(item: SeriesKind) -> bool:
    starts = item.classes.starts
    return len(starts) >= _LEAST_MORTALITY_CLASSES and starts[0] == 0 and starts[-1] >= YOUNGEST_OPEN_AGE


def _from_birth_on(item: SeriesKind) -> bool:
    """In classes of any width."""
    return bool(item.classes) and item.classes.starts[0] == 0 and item.classes.end is None


def _childbearing(item: SeriesKind) -> bool:
    classes, (young, old) = item.classes, _MOTHERS_AT_LEAST
    return len(classes) > 1 and classes.starts[0] <= young and (classes.end is None or classes.end >= old)


def _ageless(item: SeriesKind) -> bool:
    return not item.classes


def _at_birth(item: SeriesKind) -> bool:
    return not item.classes or item.classes.starts[0] == 0


# Best first.
_KINDS: dict[str, tuple[tuple[str, Callable[[SeriesKind], bool]], ...]] = {
    "mortality": (
        ("deaths", _whole_life),
        ("mx", _whole_life),
        ("qx", _whole_life),
        ("life_expectancy", _at_birth),
        ("deaths", _from_birth_on),
        ("mx", _from_birth_on),
        ("deaths", _ageless),
    ),
    "fertility": (("births", _childbearing), ("asfr", _childbearing), ("tfr", _ageless), ("births", _ageless)),
    "migration": (("net_migration", lambda item: True),),
}


def distance_from(item: SeriesKind, base: int) -> tuple[float, float]:
    """From the base year to the item's period; of two periods that touch it, the coming one is nearer."""
    return max(item.year - base, base - (item.year_end or item.year), 0), -item.middle


def vital_slots(available: Sequence[SeriesKind], base: int, settings: Settings, *, path: bool) -> list[Slot]:
    """With `path`, rates dated after the base year come too, and set the later steps."""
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
    """For `cohort-change`, which takes migration and the level of fertility from the counts."""
    slots = vital_slots(available, base, settings, path=False)
    return [slot for slot in slots if slot.role == "mortality" or (slot.role == "fertility" and slot.series.classes)]


def role_of(measure: str) -> str | None:
    return next((role for role, kinds in _KINDS.items() if measure in dict(kinds)), None)
