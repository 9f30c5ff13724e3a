"""Further counts that `blended` uses: older counts by age, earlier totals, and the parent's count."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from leslie_tasks.core.findings import Refusal
from leslie_tasks.core.settings import Settings
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.demography.counts import breaks_between, open_age_of, sexes_counted
from leslie_tasks.model.maths.shrinkage import STRUCTURE_AGE, WIDTH
from leslie_tasks.model.plan import LONGEST_GAP, PARENTS_COUNT, Plan, SeriesKind, Slot
from schemas.vocabulary import POPULATION_MEASURES

OLDEST_COUNT = 30  # years before the base year
OLDEST_TOTAL = 20  # years before the earliest count by age
_PARENT_YEARS = 2  # between the parent's count and the base year


def older_counts(available: Sequence[SeriesKind], plan: Plan, settings: Settings) -> Iterator[Slot]:
    """The counts by age that the plan does not have yet, going back until a break or too long a gap."""
    base, following = plan.base_year, plan.base_year
    for year in sorted({item.year for item in available if 0 < base - item.year <= OLDEST_COUNT}, reverse=True):
        sexes = sexes_counted(available, year)
        if plan.sexes[0] not in sexes:
            continue
        if following - year > LONGEST_GAP or breaks_between(available, year, base):
            return
        try:
            grid = Classes.grid(plan.step_years, open_age_of(available, year, settings))
        except Refusal:
            continue
        following = year
        if year != plan.from_year:
            yield from (
                Slot("older", sex, item, grid, subtracted)
                for sex, (item, subtracted) in sexes.items()
                if sex in plan.sexes
            )


def earlier_totals(available: Sequence[SeriesKind], plan: Plan) -> Iterator[Slot]:
    """The totals from before the plan's earliest count by age, for the sexes that the base count has.

    A count whose classes are too broad to project is used as a total too.
    """
    earliest = min(slot.series.year for slot in plan.of("base", "earlier", "older"))
    counts = [item for item in available if item.measure in POPULATION_MEASURES]
    for year in sorted({item.year for item in counts if 0 < earliest - item.year <= OLDEST_TOTAL}):
        if breaks_between(available, year, plan.base_year):
            continue
        by_sex = {item.sex: item for item in counts if item.year == year}
        sexes = [sex for sex in plan.sexes if sex in by_sex]
        if plan.sexes == ["female", "male"] and sexes != plan.sexes and "total" in by_sex:
            yield Slot("total", "total", by_sex["total"])
        elif plan.sexes == ["total"] and not sexes and {"female", "male"} <= by_sex.keys():
            yield from (Slot("total", sex, by_sex[sex]) for sex in ("female", "male"))
        else:
            yield from (Slot("total", sex, by_sex[sex]) for sex in sexes)


def parents_count(available: Sequence[SeriesKind], plan: Plan) -> Iterator[Slot]:
    """The parent's count nearest the base year, if it can be summed to five-year classes up to 60+."""
    grid = Classes.grid(WIDTH, STRUCTURE_AGE)
    near = [
        item for item in available if item.measure == PARENTS_COUNT and abs(item.year - plan.base_year) <= _PARENT_YEARS
    ]
    near = [item for item in near if set(grid.starts) <= set(item.classes.starts)]
    year = min((item.year for item in near), key=lambda year: (abs(year - plan.base_year), year), default=None)
    by_sex = {item.sex: item for item in near if item.year == year}
    sexes = [sex for sex in plan.sexes if sex in by_sex] or [sex for sex in ("total", "female") if sex in by_sex][:1]
    return (Slot("parent", sex, by_sex[sex], grid) for sex in sexes)
