"""How one a_i or b_i was worked out, with its numbers, and which figures entered it."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from leslie_tasks.core.settings import BASELINE
from leslie_tasks.model.maths.standard import SEX_RATIO_AT_BIRTH
from leslie_tasks.model.methods.method import method_named
from schemas.vocabulary import CLASSIC

EVERY_AGE = 999  # the end of an open class, where ages are compared
FIGURE = ",.10g"  # as it was published
_MORTALITY = ("deaths", "mx", "qx", "life_expectancy")
_FERTILITY = ("births", "asfr", "tfr")


@dataclass
class Working:
    """Collects the lines of an explanation, and notes each harmonised figure as it is quoted."""

    model: Any
    rates: pd.DataFrame  # of all sexes
    harmonised: pd.DataFrame
    sex: str
    index: int  # from 0

    def __post_init__(self) -> None:
        self.used = pd.Series(False, self.harmonised.index)
        self.account = method_named(self.model.method).account
        self.settings = json.loads(self.model.settings)
        self.rate = self.rates[self.rates["sex"] == self.sex].iloc[self.index]
        self.start = int(self.rate["age_start"])
        self.end = EVERY_AGE if pd.isna(self.rate["age_end"]) else int(self.rate["age_end"])
        self.years = sorted(self.harmonised.query("measure == 'population'")["year"].unique().tolist())

    def use(
        self, measures: tuple[str, ...], start: int, end: int, year: int | None = None, sex: str | None = None
    ) -> pd.DataFrame:
        rows = self.harmonised
        chosen = rows["measure"].isin(measures) & overlapping(rows, start, end)
        chosen &= (year is None or rows["year"] == year) & (sex is None or rows["sex"] == sex)
        self.used |= chosen
        return rows[chosen]

    def count(self, year: int, start: int, end: int, sex: str | None = None) -> float:
        return float(self.use(("population",), start, end, year, sex or self.sex)["value"].sum())

    def lines(self, rate: str) -> list[str]:
        if self.model.method != CLASSIC:
            return _modern_a(self) if rate == "a" else _modern_b(self)
        if rate == "b" and self.index == len(self.rates) - 1:
            return ["In the studies' matrix nobody stays in the last class, so its b is 0."]
        lines = _classic_a(self) if rate == "a" else _classic_b(self)
        places = self.settings["round_rates"]
        return lines if places is None else [*lines, f"Then rounded to {places} places."]


def overlapping(rows: pd.DataFrame, start: int, end: int) -> pd.Series:
    """Rows whose class meets the ages from `start` to `end`. A figure without ages meets all."""
    return (rows["age_start"].fillna(0) < end) & (rows["age_end"].fillna(EVERY_AGE) > start)


def _quotient(top: float, bottom: float) -> str:
    return f"{top:{FIGURE}} / {bottom:{FIGURE}} = " + (f"{top / bottom:.6g}" if bottom else "0, the class being empty")


def _events_and_women(w: Working, measure: str) -> tuple[Any, int, float]:
    events = w.use((measure,), w.start, w.end).iloc[0]
    year = min(w.years, key=lambda year: (abs(year - events["year"]), year))
    return events, year, w.count(year, w.start, w.end)


def _classic_a(w: Working) -> list[str]:
    if len(given := w.use(("a",), w.start, w.end)):
        return [f"a is given in the table: {given['value'].iloc[0]:.10g}."]
    births, year, women = _events_and_women(w, "births")
    daughters, lines = births["value"], []
    if births["sex"] != "female":
        ratio = w.settings["sex_ratio_at_birth"] or SEX_RATIO_AT_BIRTH
        daughters /= 1 + ratio
        lines.append(f"daughters = births of both sexes / (1 + sex ratio) = {_quotient(births['value'], 1 + ratio)}")
    return [*lines, f"a = daughters / women in {year} = {_quotient(daughters, women)}"]


def _classic_b(w: Working) -> list[str]:
    survival, first, second = w.settings["survival"], w.years[0], w.years[-1]
    if survival == "given":
        return [f"b is given in the table: {w.use(('b',), w.start, w.end)['value'].iloc[0]:.10g}."]
    if survival == "deaths":
        deaths, year, women = _events_and_women(w, "deaths")
        return [f"b = 1 - deaths / women in {year}, and deaths / women = {_quotient(deaths['value'], women)}"]
    same = survival == "same-class"
    later = w.count(second, w.start, w.end) if same else w.count(second, w.end, w.end + 1)
    quotient = _quotient(later, w.count(first, w.start, w.end))
    return [f"b = the {'same' if same else 'next'} class in {second} / this class in {first} = {quotient}"]


def _modern_b(w: Working) -> list[str]:
    model, width, rate = w.model, w.model.step_years, w.rate
    gap, pooled = w.years[-1] - w.years[0], w.end >= model.open_age
    start, end = (model.open_age - width, EVERY_AGE) if pooled else (w.start, w.end)
    lines, table_b, seen = [], rate["life_table_b"], rate["cohort_ratio"]
    if pd.notna(seen):
        arrived = w.count(w.years[-1], start + width, end + max(gap, width))
        left = w.count(w.years[0], start - max(gap - width, 0), end)
        first_open = w.harmonised.query(f"measure == 'population' and year == {w.years[0]}")["age_start"].max()
        in_both_counts = w.account.b_is_cohort_ratio if pooled else w.end < first_open
        if gap == width and in_both_counts and left:
            classes = (
                f"{start + width}+ in {w.years[-1]} / {start}+"
                if pooled
                else f"the next class in {w.years[-1]} / this class"
            )
            lines.append(f"cohort ratio = {classes} in {w.years[0]} = {_quotient(arrived, left)}")
            if w.account.b_is_cohort_ratio and math.isclose(seen, rate["b"]):
                return [*lines, "b is that ratio: survival and net migration together."]
        else:
            lines.append(
                f"cohort ratio = {seen:.6g}: the cohorts that passed these ages in {w.years[0]}-{w.years[-1]}, "
                f"set against the life table and brought to a step of {width} years."
            )
    given = w.use(_MORTALITY, w.start, w.end + width)
    given = given[given["sex"] == w.sex] if (given["sex"] == w.sex).any() else given
    if (given["measure"] == "deaths").any():
        w.count(model.base_year, w.start, w.end + width)
    source = f"the {given['measure'].iloc[0]} figures below" if len(given) else "the built-in standard (UN WPP 2024)"
    lines.append(f"life table: L(next class) / L(this class) = {table_b:.6g}, from {source}.")
    if len(w.use(("net_migration",), w.start, w.end + width)):
        return [*lines, f"b = that survival x the change made by the net migrants below = {rate['b']:.6g}"]
    if pd.notna(seen) and not math.isclose(seen, rate["b"]):
        factors = f"{table_b:.6g} x {rate['b'] / table_b:.6g}, where the counts alone say x {seen / table_b:.6g}"
        return [*lines, f"b = life table x migration factor = {factors}. {w.account.why_b_departs}."]
    return [*lines, f"b = {rate['b']:.6g}"]


def _modern_a(w: Working) -> list[str]:
    model, width = w.model, w.model.step_years
    mothers = w.rates[w.rates["sex"] == model.sex]
    own, following = mothers["asfr"].iloc[w.index], mothers["asfr"].iloc[min(w.index + 1, len(mothers) - 1)]
    if not (exposure := own + following * mothers["b"].iloc[w.index]):
        return ["Women of this class bear no children during the step, so a is 0."]
    lines = [
        f"a = k x (f of this class + f of the next x b) = {w.rate['a'] / exposure:.6g} x "
        f"({own:.6g} + {following:.6g} x {mothers['b'].iloc[w.index]:.6g})",
        "f is births per woman-year. k = L(first class) / 2 x this sex's share of births, so it holds child survival.",
    ]
    given = w.use(_FERTILITY, w.start, w.end + width)
    kind = given["measure"].iloc[0] if len(given) else None
    for year in w.years if kind == "births" else w.years[-1:]:
        w.count(year, w.start, w.end + width, model.sex)
    shape = {"births": "births / woman-years", "asfr": "the ASFR given"}.get(kind or "")
    lines.append(
        f"The shape of f is {shape if shape and given['age_start'].notna().any() else 'the built-in standard'}."
    )
    if kind and w.account.keeps_given_fertility:
        return [*lines, f"Its level is that of the {kind} figures below."]
    children = w.count(model.base_year, 0, width, w.sex if w.account.b_is_cohort_ratio else model.sex)
    lines.append(f"Its level gives the {children:{FIGURE}} children counted in {model.base_year}, from all mothers.")
    if w.account.fertility_drifts or model.scenario != BASELINE:
        lines.append(f"It is then moved on to the first step, as scenario '{model.scenario}' of {model.method} says.")
    return lines
