"""The method of the published Leslie studies, repeated exactly.

a is daughters over women, and b is a ratio of counts. If the table gives a and b, those are used instead.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from leslie_tasks.core.findings import Refusal, finding
from leslie_tasks.core.language import Wording
from leslie_tasks.core.settings import ALL, Settings
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.batch import Batch
from leslie_tasks.model.checks import classic_rates
from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.model.maths.standard import SEX_RATIO_AT_BIRTH
from leslie_tasks.model.methods.method import Method, MethodDescription
from leslie_tasks.model.plan import LONGEST_GAP, Plan, SeriesKind, Slot
from leslie_tasks.model.rates import Rates, Step, VitalRates
from schemas.vocabulary import CLASSIC

_LAST_BITS = 1e-9  # so that a half is rounded up even if floating-point error left it slightly smaller


def has_given_rates(available: Sequence[SeriesKind]) -> bool:
    return {"a", "b"} <= {item.measure for item in available}


def female_counts(available: Sequence[SeriesKind]) -> dict[int, SeriesKind]:
    """The counts of women by year, including those that a check has rejected.

    A table that gives a and b need not state a sex. Its counts of both sexes are then returned.
    """
    counts = [item for item in available if item.measure == "population" and item.classes]
    females = {item.year: item for item in counts if item.sex == "female"}
    if females or not has_given_rates(available):
        return females
    return {item.year: item for item in counts if item.sex == "total"}


def latest_year(available: Sequence[SeriesKind]) -> int:
    return max(female_counts(available), default=0)


def keeps_any_last_b(plan: Plan, settings: Settings) -> bool:
    """Whether a b is given for the last class, and is kept even if that class bears no children.

    The studies drop such a b, and so does `classic` when it is asked for by name. `auto` keeps it.
    """
    is_given = any(slot.series.classes.starts[-1] == slot.classes.starts[-1] for slot in plan.of("b"))
    return is_given and not {CLASSIC, ALL} & set(settings.method)


def plan(available: Sequence[SeriesKind], base: int, settings: Settings) -> Plan:
    counts = female_counts(available)
    if base not in counts:
        raise Refusal(finding("classic-needs-females"))
    classes = counts[base].classes
    if classes.starts[0] or len(classes) < 2:
        raise Refusal(finding("ages-incomplete", year=base, first=classes.labels[0], last=classes.labels[-1]))
    step = Counter(classes.widths.tolist()).most_common(1)[0][0]
    first, second = _pair(counts, base, step, settings)
    given_a, given_b = (_nearest(available, measure, base, classes, ("female", "total")) for measure in "ab")
    births = _nearest(available, "births", first, classes, ("female", "total"))
    deaths = _nearest(available, "deaths", first, classes, ("female",))
    survival = "given" if given_b else settings.survival or ("deaths" if deaths and first == second else "cohort-ratio")

    sex = counts[base].sex
    if sex != "female" and not (given_a and given_b):
        raise Refusal(finding("classic-needs-females"))
    slots = [Slot("base", sex, counts[base])]
    years = set()
    if given_a:
        slots.append(Slot("a", sex, given_a, classes))
    elif births:
        slots.append(Slot("fertility", "female" if settings.births_sex == "female" else births.sex, births, classes))
        years.add(births.nearest_of([first, second]))
    else:
        raise Refusal(finding("classic-needs-births"))
    if given_b:
        slots.append(Slot("b", sex, given_b, classes))
    elif survival == "deaths" and deaths:
        slots.append(Slot("mortality", "female", deaths, classes))
        years.add(deaths.nearest_of([first, second]))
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
    return Plan(CLASSIC, base, first if years - {base} else None, step, tuple(slots), survival, tuple(notes))


def _pair(counts: dict[int, SeriesKind], base: int, step: int, settings: Settings) -> tuple[int, int]:
    """The years of the two counts that b is computed from, the earlier first.

    They are the count nearest a step before the base year, and the base year. With no earlier count, they are the base
    year and the count nearest a step after it. With one count, both are the base year.
    """
    if settings.from_year is not None and settings.from_year != base:
        if settings.from_year not in counts or settings.from_year > base:
            raise Refusal(finding("no-from-year", year=settings.from_year, base=base, longest=LONGEST_GAP))
        return settings.from_year, base
    others = [year for year in counts if year != base]
    others = [year for year in others if not counts[year].flag] or others
    before = [year for year in others if year < base and settings.from_year is None]
    if before:
        return min(before, key=lambda year: (abs(base - step - year), year)), base
    return base, min((y for y in others if y > base), key=lambda y: (abs(base + step - y), y), default=base)


def _nearest(
    available: Sequence[SeriesKind], measure: str, year: int, classes: Classes, sexes: tuple[str, ...]
) -> SeriesKind | None:
    """The series nearest `year` whose classes are among the count's own."""
    spans = set(zip(classes.starts, classes.ends, strict=True))
    fitting = [
        item
        for item in available
        if item.measure == measure
        and item.sex in sexes
        and item.classes
        and set(zip(item.classes.starts, item.classes.ends, strict=True)) <= spans
        and (measure != "b" or item.classes.starts[: len(classes) - 1] == classes.starts[:-1])
    ]
    return min(fitting, key=lambda item: (abs(item.year - year), sexes.index(item.sex)), default=None)


def daughters_share(sex: str, settings: Settings) -> float:
    """The share of daughters among births that are recorded for `sex`."""
    return 1.0 if sex == "female" else 1 / (1 + (settings.sex_ratio_at_birth or SEX_RATIO_AT_BIRTH))


def rounded(rates: Array, decimals: int | None) -> Array:
    """Round with halves going up, as the studies do. If `decimals` is None, the rates stay as they are."""
    return rates if decimals is None else np.floor(rates * 10.0**decimals + 0.5 + _LAST_BITS) / 10.0**decimals


def estimate(batch: Batch) -> Rates:
    plan, settings, women = batch.plan, batch.settings, batch.women_by_year()
    by_role = {slot.role: (slot, values) for slot, values in batch.inputs.items()}
    first, second = women[min(women)], women[max(women)]
    if "a" in by_role:
        a = by_role["a"][1]
    else:
        slot, births = by_role["fertility"]
        a = divide(births * daughters_share(slot.sex, settings), women[slot.series.nearest_of(women)])
    if plan.survival == "given":
        b = by_role["b"][1].copy()
    elif plan.survival == "deaths":
        slot, deaths = by_role["mortality"]
        b = np.maximum(1 - divide(deaths, women[slot.series.nearest_of(women)]), 0)
    elif plan.survival == "same-class":
        b = divide(second, first)
    else:
        b = divide(np.roll(second, -1, axis=1), first)
    stays = (plan.survival == "given") & (keeps_any_last_b(plan, settings) | (a[:, -1] > 0))
    b[~stays, -1] = 0
    a, b, sex = rounded(a, settings.round_rates), rounded(b, settings.round_rates), batch.main_sex
    step = Step({sex: a}, {sex: b}, vital=_vital(sex, a, b) if plan.survival in ("given", "deaths") else None)
    return Rates(plan.of("base")[0].classes, {sex: women[plan.base_year]}, (step,) * max(batch.steps, 1))


def _vital(sex: str, a: Array, b: Array) -> VitalRates:
    """Read a and b as a textbook does: all who enter the first class are births, and all who are lost are deaths."""
    return VitalRates({sex: a}, {sex: np.minimum(b, 1)}, {sex: np.ones((1, 1))}, {sex: np.full(1, np.nan)})


METHOD = Method(
    plan,
    estimate,
    checks=classic_rates.CHECKS,
    description=MethodDescription(
        summary=Wording(
            en="The method is classic: that of the published Leslie studies. Class i holds nᵢ(t) women in year t, "
            "and one step lasts w years.",
            id="Metodenya classic, seperti pada kajian Leslie yang telah terbit. Kelas i berisi nᵢ(t) perempuan "
            "pada tahun t. Proyeksi dihitung per w tahun, sama dengan lebar kelas umur.",
        )
    ),
)
