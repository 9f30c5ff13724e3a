"""The studies' method, exactly: a = daughters / women, b a ratio of counts, and nobody stays in the last class."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from leslie_tasks.core.findings import Refusal, finding
from leslie_tasks.core.settings import Settings
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.model.maths.standard import SEX_RATIO_AT_BIRTH
from leslie_tasks.model.plan import Held, Inputs, Plan, Rates, Slot, Step


def plan(held: Sequence[Held], base: int | None, settings: Settings) -> Plan:
    counts = {x.year: x for x in held if (x.measure, x.sex) == ("population", "female") and x.classes}
    base = max(counts, default=0) if base is None else base
    if base not in counts:
        raise Refusal(finding("classic-needs-females"))
    classes = counts[base].classes
    if classes.starts[0] or len(classes) < 2:
        raise Refusal(finding("ages-incomplete", year=base, first=classes.labels[0], last=classes.labels[-1]))
    step = Counter(classes.widths.tolist()).most_common(1)[0][0]
    first, second = _pair(counts, base, step, settings)
    given_a, given_b = (_nearest(held, measure, base, classes, ("female", "total")) for measure in "ab")
    births = _nearest(held, "births", first, classes, ("female", "total"))
    deaths = _nearest(held, "deaths", first, classes, ("female",))
    survival = "given" if given_b else settings.survival or ("deaths" if deaths and first == second else "cohort-ratio")

    slots = [Slot("base", "female", counts[base])]
    years = set()
    if given_a:
        slots.append(Slot("a", "female", given_a, classes))
    elif births:
        slots.append(Slot("fertility", "female" if settings.births_sex == "female" else births.sex, births, classes))
        years.add(women_year(births, [first, second]))
    else:
        raise Refusal(finding("classic-needs-births"))
    if given_b:
        slots.append(Slot("b", "female", given_b, classes))
    elif survival == "deaths" and deaths:
        slots.append(Slot("mortality", "female", deaths, classes))
        years.add(women_year(deaths, [first, second]))
    elif survival == "deaths":
        raise Refusal(finding("classic-needs-deaths"))
    elif first == second:
        raise Refusal(finding("classic-needs-survival", base=base))
    else:
        years |= {first, second}
    for year in sorted(years - {base}):
        if counts[year].classes != classes:
            raise Refusal(finding("classic-classes-differ", years=[year, base]))
        slots.append(Slot("earlier" if year < base else "later", "female", counts[year]))
    notes = [finding("survival-ignored")] if given_b and settings.survival else []
    return Plan("classic", base, first if years - {base} else None, step, tuple(slots), survival, tuple(notes))


def _pair(counts: dict[int, Held], base: int, step: int, settings: Settings) -> tuple[int, int]:
    """The base with the count nearest a step before it; failing that, the base is the first of its pair."""
    if settings.from_year is not None and settings.from_year != base:
        if settings.from_year not in counts or settings.from_year > base:
            raise Refusal(finding("no-from-year", year=settings.from_year, base=base, longest=15))
        return settings.from_year, base
    others = [year for year in counts if year != base]
    others = [year for year in others if not counts[year].flag] or others
    before = [year for year in others if year < base and settings.from_year is None]
    if before:
        return min(before, key=lambda year: (abs(base - step - year), year)), base
    return base, min((y for y in others if y > base), key=lambda y: (abs(base + step - y), y), default=base)


def _nearest(held: Sequence[Held], measure: str, year: int, classes: Classes, sexes: tuple[str, ...]) -> Held | None:
    """The series nearest `year` whose classes are among the count's own."""
    spans = set(zip(classes.starts, classes.ends, strict=True))
    fitting = [
        item
        for item in held
        if item.measure == measure
        and item.sex in sexes
        and item.classes
        and set(zip(item.classes.starts, item.classes.ends, strict=True)) <= spans
        and (measure != "b" or item.classes.starts[: len(classes) - 1] == classes.starts[:-1])
    ]
    return min(fitting, key=lambda item: (abs(item.year - year), sexes.index(item.sex)), default=None)


def women_year(events: Held, years: Sequence[int]) -> int:
    """The count that births or deaths are divided by: the one at the start of their period."""
    return min(years, key=lambda year: (abs(year - events.year), year))


def daughters_share(sex: str, settings: Settings) -> float:
    return 1.0 if sex == "female" else 1 / (1 + (settings.sex_ratio_at_birth or SEX_RATIO_AT_BIRTH))


def rounded(rates: Array, places: int | None) -> Array:
    """Halves go up, as by hand."""
    return rates if places is None else np.floor(rates * 10.0**places + 0.5 + 1e-9) / 10.0**places


def estimate(plan: Plan, inputs: Inputs, settings: Settings, steps: int) -> Rates:
    women = {slot.held.year: values for slot, values in inputs.items() if slot.held.measure == "population"}
    by_role = {slot.role: (slot, values) for slot, values in inputs.items()}
    first, second = women[min(women)], women[max(women)]
    if "a" in by_role:
        a = by_role["a"][1]
    else:
        slot, births = by_role["fertility"]
        a = divide(births * daughters_share(slot.sex, settings), women[women_year(slot.held, list(women))])
    if plan.survival == "given":
        b = by_role["b"][1].copy()
    elif plan.survival == "deaths":
        slot, deaths = by_role["mortality"]
        b = np.maximum(1 - divide(deaths, women[women_year(slot.held, list(women))]), 0)
    elif plan.survival == "same-class":
        b = divide(second, first)
    else:
        b = divide(np.roll(second, -1, axis=1), first)
    b[:, -1] = 0
    step = Step({"female": rounded(a, settings.round_rates)}, {"female": rounded(b, settings.round_rates)})
    return Rates(plan.of("base")[0].held.classes, {"female": women[plan.base_year]}, [step] * max(steps, 1))
