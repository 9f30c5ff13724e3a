"""How one a_i or b_i was worked out, with its numbers, and which figures entered it."""

from __future__ import annotations

import json
import math
from typing import Any

import pandas as pd

from leslie_tasks.core.language import Language
from leslie_tasks.core.settings import BASELINE
from leslie_tasks.model.maths.standard import SEX_RATIO_AT_BIRTH
from leslie_tasks.model.methods.method import method_named
from leslie_tasks.present.queries.explanation import RateEvidence
from schemas.vocabulary import CLASSIC

EVERY_AGE = 999  # the end of an open class, where ages are compared
FIGURE = ",.10g"  # as it was published
_MORTALITY = ("deaths", "mx", "qx", "life_expectancy")
_FERTILITY = ("births", "asfr", "tfr")


class RateWorking:
    """The explanation of one class's rates. It marks each harmonised figure that it quotes in `used`.

    `index` counts the classes of `sex` from 0.
    """

    def __init__(self, evidence: RateEvidence, sex: str, index: int, say: Language) -> None:
        self.model, self.rates, self.harmonised = evidence.model, evidence.rates, evidence.harmonised
        self.finding_keys, self.sex, self.index, self.say = evidence.finding_keys, sex, index, say
        self.used = pd.Series(False, self.harmonised.index)
        self.description = method_named(self.model.method).description
        self.settings = json.loads(self.model.settings)
        self.rate = self.rates[self.rates["sex"] == self.sex].iloc[self.index]
        self.start = int(self.rate["age_start"])
        self.end = EVERY_AGE if pd.isna(self.rate["age_end"]) else int(self.rate["age_end"])
        self.years = sorted(self.harmonised.query("measure == 'population'")["year"].unique().tolist())
        self.count_years = (
            self.model.base_year if pd.isna(self.model.from_year) else self.model.from_year,
            self.model.base_year,
        )
        self.uses_parent = False

    def use(
        self, measures: tuple[str, ...], start: int, end: int, year: int | None = None, sex: str | None = None
    ) -> pd.DataFrame:
        """Return the harmonised figures of these measures and ages, and mark them as used."""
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
        if rate == "b" and self.index == len(self.rates) - 1 and self.rate["b"] == 0:
            return [self.say("explain-nobody-stays")]
        lines = _classic_a(self) if rate == "a" else _classic_b(self)
        places = self.settings["round_rates"]
        return lines if places is None else [*lines, self.say("explain-rounded", places=places)]


def overlapping(rows: pd.DataFrame, start: int, end: int) -> pd.Series:
    """Mark the rows whose class overlaps the ages from `start` to `end`. A figure without ages overlaps all."""
    return (rows["age_start"].fillna(0) < end) & (rows["age_end"].fillna(EVERY_AGE) > start)


def _quotient(say: Language, top: float, bottom: float) -> str:
    result = say.number(top / bottom, ".6g") if bottom else say("explain-empty-class")
    return f"{say.number(top, FIGURE)} / {say.number(bottom, FIGURE)} = {result}"


def _events_and_women(w: RateWorking, measure: str) -> tuple[Any, int, float]:
    events = w.use((measure,), w.start, w.end).iloc[0]
    year = min(w.years, key=lambda year: (abs(year - events["year"]), year))
    return events, year, w.count(year, w.start, w.end)


def _classic_a(w: RateWorking) -> list[str]:
    if len(given := w.use(("a",), w.start, w.end)):
        return [w.say("explain-given", rate="a", value=given["value"].iloc[0])]
    births, year, women = _events_and_women(w, "births")
    daughters, lines = births["value"], []
    if births["sex"] != "female":
        ratio = w.settings["sex_ratio_at_birth"] or SEX_RATIO_AT_BIRTH
        daughters /= 1 + ratio
        lines.append(w.say("explain-daughters", quotient=_quotient(w.say, births["value"], 1 + ratio)))
    return [*lines, w.say("explain-classic-a", year=year, quotient=_quotient(w.say, daughters, women))]


def _classic_b(w: RateWorking) -> list[str]:
    survival, first, second = w.settings["survival"], w.years[0], w.years[-1]
    if survival == "given":
        return [w.say("explain-given", rate="b", value=w.use(("b",), w.start, w.end)["value"].iloc[0])]
    if survival == "deaths":
        deaths, year, women = _events_and_women(w, "deaths")
        return [w.say("explain-from-deaths", year=year, quotient=_quotient(w.say, deaths["value"], women))]
    same = survival == "same-class"
    later = w.count(second, w.start, w.end) if same else w.count(second, w.end, w.end + 1)
    quotient = _quotient(w.say, later, w.count(first, w.start, w.end))
    key = "explain-same-class" if same else "explain-next-class"
    return [w.say(key, first=first, second=second, quotient=quotient)]


def _modern_b(w: RateWorking) -> list[str]:
    rate, width = w.rate, w.model.step_years
    table_b, cohort_ratio = rate["life_table_b"], rate["cohort_ratio"]
    lines = []
    if pd.notna(cohort_ratio):
        line, is_plain_ratio = _cohort_ratio(w)
        if is_plain_ratio and w.description.b_is_cohort_ratio and math.isclose(cohort_ratio, rate["b"]):
            return [line, w.say("explain-is-ratio")]
        lines.append(line)
    lines.append(_life_table(w))
    if len(w.use(("net_migration",), w.start, w.end + width)):
        return [*lines, w.say("explain-with-migrants", b=rate["b"])]
    is_unadjusted = any(math.isclose(value, rate["b"]) for value in (table_b, cohort_ratio) if pd.notna(value))
    if is_unadjusted or not table_b or (pd.isna(cohort_ratio) and rate["b"] == 0):
        return [*lines, f"b = {w.say.number(rate['b'], '.6g')}"]
    _use_other_evidence(w)
    alone = w.say("explain-counts-alone", factor=cohort_ratio / table_b) if pd.notna(cohort_ratio) else ""
    why = w.say.of(w.description.why_b_departs)
    return [*lines, w.say("explain-factor", table=table_b, factor=rate["b"] / table_b, alone=alone, why=why)]


def _cohort_ratio(w: RateWorking) -> tuple[str, bool]:
    """Return the line that explains the cohort ratio, and whether it is simply one count divided by another."""
    model, width = w.model, w.model.step_years
    first, second = w.count_years
    gap, pooled = second - first, w.end >= model.open_age
    start, end = (model.open_age - width, EVERY_AGE) if pooled else (w.start, w.end)
    arrived = w.count(second, start + width, end + max(gap, width))
    left = w.count(first, start - max(gap - width, 0), end)
    first_open = w.harmonised.query(f"measure == 'population' and year == {first}")["age_start"].max()
    in_both_counts = w.description.b_is_cohort_ratio if pooled else w.end < first_open
    if not (gap == width and in_both_counts and left):
        ratio = w.rate["cohort_ratio"]
        return w.say("explain-ratio-of-gap", ratio=ratio, width=width, first=first, second=second), False
    key, quotient = "explain-pooled-ratio" if pooled else "explain-ratio", _quotient(w.say, arrived, left)
    return w.say(key, first=first, second=second, older=start + width, younger=start, quotient=quotient), True


def _life_table(w: RateWorking) -> str:
    end = w.end + w.model.step_years
    given = w.use(_MORTALITY, w.start, end)
    given = given[given["sex"] == w.sex] if (given["sex"] == w.sex).any() else given
    if (given["measure"] == "deaths").any():
        w.count(w.model.base_year, w.start, end)
    source = w.say("explain-standard-mortality")
    if len(given):
        source = w.say("explain-figures-below", measure=given["measure"].iloc[0])
    return w.say("explain-life-table", ratio=w.rate["life_table_b"], source=source)


def _use_other_evidence(w: RateWorking) -> None:
    """Older counts, totals and the parent's count also bear on a migration factor."""
    for year in w.years:
        if year not in w.count_years or len(w.years) == 1:
            w.count(year, w.start, w.end + w.model.step_years)
    w.use(("population_total",), 0, EVERY_AGE)
    w.uses_parent = True


def _modern_a(w: RateWorking) -> list[str]:
    model, width = w.model, w.model.step_years
    mothers = w.rates[w.rates["sex"] == model.sex]
    own, following = mothers["asfr"].iloc[w.index], mothers["asfr"].iloc[min(w.index + 1, len(mothers) - 1)]
    if not (exposure := own + following * mothers["b"].iloc[w.index]):
        return [w.say("explain-no-children")]
    terms = {"k": w.rate["a"] / exposure, "own": own, "following": following, "b": mothers["b"].iloc[w.index]}
    lines = [w.say("explain-first-row", **terms), w.say("explain-f-and-k")]
    given = w.use(_FERTILITY, w.start, w.end + width)
    kind = given["measure"].iloc[0] if len(given) else None
    for year in w.count_years if kind == "births" else [model.base_year]:
        w.count(year, w.start, w.end + width, model.sex)
    is_shaped = kind in ("births", "asfr") and given["age_start"].notna().any()
    lines.append(w.say(f"explain-shape-{kind if is_shaped else 'standard'}"))
    if kind and w.description.keeps_given_fertility and "births-incomplete" not in w.finding_keys:
        lines.append(w.say("explain-level-given", measure=kind))
    else:
        children = w.count(model.base_year, 0, width, w.sex if w.description.b_is_cohort_ratio else model.sex)
        lines.append(w.say("explain-level-children", children=children, year=model.base_year))
    if "child-undercount-corrected" in w.finding_keys:
        lines.append(w.say("explain-missed-children"))
    if w.description.fertility_drifts or model.scenario != BASELINE:
        lines.append(w.say("explain-moved-on", scenario=model.scenario, method=model.method))
    return lines
