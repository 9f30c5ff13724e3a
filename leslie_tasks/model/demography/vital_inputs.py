"""Which of a region's figures give mortality, fertility and migration: the best kind near the base year."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from leslie_tasks.core.settings import Settings
from leslie_tasks.model.plan import Held, Slot

OLDEST_USEFUL = 10  # years between a rate and the base year
_EVENTS = ("births", "deaths")


def _whole_life(item: Held) -> bool:
    return len(item.classes) > 3 and item.classes.starts[0] == 0 and item.classes.starts[-1] >= 50


def _childbearing(item: Held) -> bool:
    classes = item.classes
    return len(classes) > 1 and classes.starts[0] <= 20 and (classes.end is None or classes.end >= 40)


def _ageless(item: Held) -> bool:
    return not item.classes


def _at_birth(item: Held) -> bool:
    return not item.classes or item.classes.starts[0] == 0


# Best first.
_KINDS: dict[str, tuple[tuple[str, Callable[[Held], bool]], ...]] = {
    "mortality": (
        ("deaths", _whole_life),
        ("mx", _whole_life),
        ("qx", _whole_life),
        ("life_expectancy", _at_birth),
        ("deaths", _ageless),
    ),
    "fertility": (("births", _childbearing), ("asfr", _childbearing), ("tfr", _ageless), ("births", _ageless)),
    "migration": (("net_migration", lambda item: True),),
}


def _distance(item: Held, base: int) -> tuple[float, float]:
    """From the base year to the item's period; of two periods that touch it, the coming one is nearer."""
    return max(item.year - base, base - (item.year_end or item.year), 0), -item.middle


def vital_slots(held: Sequence[Held], base: int, settings: Settings, *, path: bool) -> list[Slot]:
    """With `path`, rates dated after the base year come too, and set the later steps."""
    slots = []
    for role, kinds in _KINDS.items():
        for measure, fits in kinds:
            items = [item for item in held if item.measure == measure and fits(item)]
            items = [item for item in items if not item.inherited] or items
            nearest = min(items, key=lambda item: _distance(item, base), default=None)
            if nearest is None or _distance(nearest, base)[0] > OLDEST_USEFUL:
                continue
            later = path and measure not in _EVENTS
            for item in items:
                if item.period == nearest.period or (later and item.middle > max(nearest.middle, base)):
                    daughters = measure == "births" and item.sex == "total" and settings.births_sex == "female"
                    slots.append(Slot(role, "female" if daughters else item.sex, item))
            break
    return slots
