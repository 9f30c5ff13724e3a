"""Checks of the method `classic`, which uses a table's figures exactly as they are given."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.batch import Batch, BatchFinding
from leslie_tasks.model.rates import Rates

MOST_DAUGHTERS_A_YEAR = 0.25  # the highest recorded rates are about half a child per woman-year


def _class_labels(rates: Rates, which: np.ndarray) -> list[str]:
    return [label for label, chosen in zip(rates.classes.labels, which, strict=False) if chosen]


def survival_above_one(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    b = rates.first.b[batch.main_sex]
    for row in np.flatnonzero((b > 1).any(axis=1)):
        over = b[row] > 1
        yield row, finding("survival-above-one", classes=_class_labels(rates, over), values=b[row, over].tolist())


def open_class_unpooled(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    """Warn that the cohort ratio treats the whole open class as survivors of the class before it."""
    classes = rates.classes
    if batch.plan.survival == "cohort-ratio" and classes.end is None:
        for row, b in enumerate(rates.first.b[batch.main_sex][:, -2].tolist()):
            yield row, finding("open-class-unpooled", last=classes.labels[-1], before=classes.labels[-2], b=b)


def last_b_dropped(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    """Note where the table gives a b for the last class, and the method does not use it."""
    for slot in batch.plan.of("b"):
        dropped = (batch.inputs[slot][:, -1] > 0) & (rates.first.b[batch.main_sex][:, -1] == 0)
        yield np.flatnonzero(dropped), finding("last-b-unused", last=rates.classes.labels[-1])


def step_mismatch(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    """Warn where the time between the counts, or the period of births or deaths, is not the class width."""
    plan = batch.plan
    years = [slot.series.year for slot in plan.slots if slot.series.measure == "population"]
    if plan.survival in ("cohort-ratio", "same-class") and (gap := max(years) - min(years)) != plan.step_years:
        yield batch.all_rows, finding("step-mismatch-counts", gap=gap, step=plan.step_years)
    events = [slot.series for slot in plan.of("fertility", "mortality")]
    for span in sorted({series.span for series in events} - {plan.step_years}):
        measures = [series.measure for series in events if series.span == span]
        yield batch.all_rows, finding("step-mismatch-events", measures=measures, span=span, step=plan.step_years)


def unequal_classes(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    widths, step = rates.classes.widths, batch.plan.step_years
    if (odd := widths != step).any():
        yield (
            batch.all_rows,
            finding("unequal-classes", classes=_class_labels(rates, odd), widths=widths[odd].tolist(), step=step),
        )


def implausible_fertility(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    a, step = rates.first.a[batch.main_sex], batch.plan.step_years
    key = "given-a-not-human" if batch.plan.of("a") else "implausible-fertility"
    for row in np.flatnonzero(a.max(axis=1) > MOST_DAUGHTERS_A_YEAR * step):
        worst = int(a[row].argmax())
        details = {"ages": rates.classes.labels[worst], "a": float(a[row, worst]), "step": step}
        yield row, finding(key, most=MOST_DAUGHTERS_A_YEAR * step, **details)


def same_class_ratio(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    if batch.plan.survival == "same-class":
        yield batch.all_rows, finding("same-class-ratio")


def births_of_both_sexes(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    if any(slot.sex == "total" for slot in batch.plan.of("fertility")):
        yield batch.all_rows, finding("births-both-sexes")


def empty_class(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    """Warn where a rate has a class with nobody in it as its denominator."""
    plan = batch.plan
    women = batch.women_by_year()
    years = {slot.series.nearest_of(women) for slot in plan.of("fertility", "mortality")}
    years |= {min(women)} if plan.survival in ("cohort-ratio", "same-class") else set()
    for year in sorted(years):
        for row in np.flatnonzero((women[year] == 0).any(axis=1)):
            yield row, finding("empty-class", classes=_class_labels(rates, women[year][row] == 0), year=year)


def more_deaths_than_women(batch: Batch, rates: Rates) -> Iterator[BatchFinding]:
    women = batch.women_by_year()
    for slot in batch.plan.of("mortality"):
        over = batch.inputs[slot] > women[slot.series.nearest_of(women)]
        for row in np.flatnonzero(over.any(axis=1)):
            yield row, finding("deaths-exceed-women", classes=_class_labels(rates, over[row]))


CHECKS = (
    survival_above_one,
    open_class_unpooled,
    last_b_dropped,
    step_mismatch,
    unequal_classes,
    implausible_fertility,
    same_class_ratio,
    births_of_both_sexes,
    empty_class,
    more_deaths_than_women,
)
