"""Mortality, fertility and migration as `cohort-change`, `cohort-component` and `blended` each estimate them.

All three are a life table, a factor on its survival, and a fertility schedule. They differ in where the factor comes
from (the counts as they are, nowhere, or the counts shrunk) and in what sets the level of fertility.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.core.settings import Settings
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.demography.cohort_evidence import Evidence, weigh
from leslie_tasks.model.demography.exposure import Counts, blend
from leslie_tasks.model.demography.fertility import (
    PRIOR_BIRTHS,
    birth_shares,
    children_expected,
    fertility_by_date,
    one_step_back,
)
from leslie_tasks.model.demography.mortality import mortality_by_date, national_mortality
from leslie_tasks.model.maths import cohorts, standard
from leslie_tasks.model.maths import life_table as lt
from leslie_tasks.model.maths.graduation import pool
from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.model.plan import Inputs, Plan, Seen, counts_of

FULL_OPEN_AGE = 100
_UNDERCOUNT = 1.4  # the older children imply this many times the fertility of the youngest
_MISMATCH = 1.5


@dataclass
class Components:
    plan: Plan
    grid: Classes
    persons: dict[str, Array]
    mortality: dict[str, dict[float, Array]]  # single-year mx by sex and date
    shares: dict[str, Array | float]  # of births
    factor: dict[str, Array] = field(default_factory=dict)  # on the life table's b
    pooling: dict[str, Array] = field(default_factory=dict)  # who is in the classes that cohort-change pools
    evidence: dict[str, Evidence] = field(default_factory=dict)
    fertility: dict[float, Array] = field(default_factory=dict)  # ASFR by date
    own_change: Array | None = None  # in log TFR per five years, between the counts
    seen: list[Seen] = field(default_factory=list)

    @property
    def lead(self) -> str:
        return self.plan.sexes[0]

    def class_years(self, mx: Array) -> Array:
        return pool(lt.person_years(mx), self.grid.edges)

    def as_modelled(self, sex: str, b: Array) -> Array:
        """b on the full grid; for cohort-change, with the last closed class and all above it pooled."""
        if sex not in self.pooling:
            return b
        weights = self.pooling[sex]
        last = b.shape[1] - weights.shape[1]
        b = np.broadcast_to(b, (len(weights), b.shape[1]))
        pooled = divide((b[:, last:] * weights).sum(axis=1), weights.sum(axis=1), b[:, last + 1])[:, None]
        return np.concatenate([b[:, :last], pooled, pooled], axis=1)


def components(plan: Plan, inputs: Inputs, settings: Settings) -> Components:
    width, base = plan.step_years, plan.base_year
    grid = Classes.grid(width, FULL_OPEN_AGE)
    given = {base: counts_of(inputs, "base")}
    if plan.from_year is not None:
        given[plan.from_year] = counts_of(inputs, "earlier")
    # Deaths need people at risk before there is a life table, so the standard splits the open class for them.
    rough_counts = _split(given, {s: national_mortality(s, base) for s in plan.sexes}, grid) if _events(plan) else {}
    date = base + width / 2 if plan.from_year is None else (plan.from_year + base) / 2
    mortality = {sex: mortality_by_date(inputs, rough_counts, sex, width, date) for sex in plan.sexes}
    now = {sex: blend(mortality[sex], date) for sex in plan.sexes}
    counts = _split(given, now, grid)
    sex_ratio = settings.sex_ratio_at_birth or standard.SEX_RATIO_AT_BIRTH
    parts = Components(plan, grid, counts[base], mortality, dict(birth_shares(sex_ratio)))
    if plan.from_year is not None:
        _compare_counts(parts, counts, now, min(width * (next(iter(g.values())).shape[1] - 1) for g in given.values()))
    parts.fertility = fertility_by_date(inputs, rough_counts, grid, sex_ratio)
    _set_fertility_level(parts, counts, now, settings)
    if plan.method == "cohort-change":
        parts.persons = given[base]
    return parts


def _events(plan: Plan) -> bool:
    return any(slot.held.measure in ("births", "deaths") for slot in plan.slots)


def _split(given: Counts, mortality: dict[str, Array], grid: Classes) -> Counts:
    years = {sex: pool(lt.person_years(mx), grid.edges) for sex, mx in mortality.items()}
    return {
        year: {sex: lt.split_open_class(persons, years[sex], grid.starts[1]) for sex, persons in by_sex.items()}
        for year, by_sex in given.items()
    }


def _compare_counts(parts: Components, counts: Counts, mortality: dict[str, Array], open_age: int) -> None:
    plan, earlier = parts.plan, min(counts)
    for sex in plan.sexes:
        if sex in counts[earlier]:
            years, gap = lt.person_years(mortality[sex]), plan.base_year - earlier
            evidence = weigh(counts[earlier][sex], parts.persons[sex], years, plan.step_years, gap, open_age)
            parts.evidence[sex] = evidence
            parts.factor[sex] = evidence.shrunk if plan.method == "blended" else evidence.raw
        else:
            parts.factor[sex] = parts.factor[parts.lead]
            parts.seen.append((np.arange(len(parts.persons[sex])), finding("males-follow-females", earlier=earlier)))
        if plan.method == "cohort-change":
            start = counts[earlier].get(sex, parts.persons[sex])
            parts.pooling[sex] = start[:, open_age // plan.step_years - 1 :]
    if plan.method != "blended":
        unseen = np.any([evidence.unseen.any(axis=1) for evidence in parts.evidence.values()], axis=0)
        parts.seen.append((np.flatnonzero(unseen), finding("empty-cohort", earlier=earlier)))


def _set_fertility_level(parts: Components, counts: Counts, mortality: dict[str, Array], settings: Settings) -> None:
    """Scale the schedule to the children counted, unless `cohort-component` was given a level."""
    plan, lead, width = parts.plan, parts.lead, parts.plan.step_years
    years = {sex: parts.class_years(mx) for sex, mx in mortality.items()}
    b = {sex: lt.survival_ratios(years[sex]) * parts.factor.get(sex, 1) for sex in plan.sexes}
    exact = plan.method == "cohort-change"
    prior = 0 if exact else PRIOR_BIRTHS

    def scale(asfr: Array, children: Array, mothers: Array, sex: str = lead) -> Array:
        expected = children_expected(asfr, b[lead], years[sex][:, :1], birth_shares(sex_ratio)[sex], mothers)
        return divide(children + prior, expected + prior, 1)[:, None]

    sex_ratio = settings.sex_ratio_at_birth or standard.SEX_RATIO_AT_BIRTH
    persons, date = parts.persons[lead], plan.base_year - width / 2
    mothers = one_step_back(persons, b[lead])
    if exact and plan.from_year == plan.base_year - width:
        mothers = counts[plan.from_year][lead]
    if parts.fertility:
        asfr = blend(parts.fertility, date)
    else:
        asfr = standard.fertility(np.array([standard.national("tfr", date)]), parts.grid.edges)
        asfr = standard.fertility((asfr * scale(asfr, persons[:, 0], mothers)).sum(axis=1) * width, parts.grid.edges)
    level = scale(asfr, persons[:, 0], mothers)

    if plan.method == "cohort-component":
        older, theirs = persons, mothers  # the children of five years before, and their mothers
        for _ in range(5 // width):
            older, theirs = theirs, one_step_back(theirs, b[lead])
        earlier_level = scale(asfr, older[:, 0], theirs)
        short = (earlier_level > _UNDERCOUNT * level) & (older[:, :1] >= 100)
        parts.seen.append((np.flatnonzero(short), finding("child-undercount")))
        level = np.where(short, earlier_level, level)
    if parts.fertility:
        parts.seen.append((np.flatnonzero(level > _MISMATCH), finding("fertility-below-children")))
        parts.seen.append((np.flatnonzero(level < 1 / _MISMATCH), finding("fertility-above-children")))
        if plan.method == "cohort-component":
            return
    parts.fertility = {date: asfr * level}
    if exact and "male" in b and settings.sex_ratio_at_birth is None:
        parts.shares["male"] *= scale(asfr * level, parts.persons["male"][:, 0], mothers, "male")
    if plan.method == "blended" and plan.from_year is not None:
        before = counts[plan.from_year][lead]
        change = level / scale(asfr, before[:, 0], one_step_back(before, b[lead]))
        parts.own_change = np.log(change[:, 0]) * 5 / max(plan.base_year - plan.from_year, 5)


def drift(parts: Components, tfr: Array, steps: int) -> list[Array] | None:
    """`blended`'s own view of where fertility is going."""
    if parts.own_change is None:
        return None
    trusted = cohorts.trust(parts.evidence[parts.lead].roughness)
    return cohorts.fertility_drift(tfr, parts.own_change, trusted, parts.plan.step_years, steps)
