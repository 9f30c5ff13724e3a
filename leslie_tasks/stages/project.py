"""Project: persons by class and sex at every step, their intervals, births and deaths, and the planning indicators."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from attrs import frozen

from leslie_tasks.core.findings import finding
from leslie_tasks.core.horizon import round_years
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.batch import Batch, BatchProjection, BySex
from leslie_tasks.model.maths import indicators, intervals
from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.model.rates import Rates
from leslie_tasks.model.scaling.to_official import ScaledModels
from leslie_tasks.model.vital_events import Births, births_of, events_by_period
from leslie_tasks.stages.estimate import Estimated
from leslie_tasks.stages.matrix import Leslie, Matrices
from leslie_tasks.stages.output import ModelOutput
from leslie_tasks.store.blocks import NULL, Block, Words

_COLUMN_OF_SEX = {"female": "female", "male": "male", "total": "unsexed"}
_TOO_MANY_PERSONS = 1e150  # the square of more would overflow
_YOUNG, _WORKING, _OLD, _ELDERLY = (0, 15), (15, 65), (65, None), (60, None)
_SCHOOL_AGES = {"age_7_12": (7, 13), "age_13_15": (13, 16), "age_16_18": (16, 19)}
_CHILDBEARING = 15, 50


@dataclass(frozen=True)
class Projection:
    """The projection of one batch. Arrays have regions on the first axis and `ahead` on the second."""

    batch: Batch
    classes: Classes
    ahead: np.ndarray  # years after the base year
    persons: BySex  # by class
    class_intervals: Mapping[str, Array]  # spread and noise, unless the method has no intervals
    indicators: Mapping[str, Any]  # columns of `indicators`
    events: Mapping[str, Array]  # columns of `components`, by sex and period; none if the method cannot tell them


@frozen(kw_only=True, eq=False, repr=False)
class Projected(ModelOutput):
    """Each batch's population in every year that was asked for."""

    batches: tuple[Projection, ...]
    controlled: tuple[ScaledModels, ...] = ()

    def blocks(self) -> Iterator[tuple[str, Block]]:
        for models in self.controlled:
            yield "controls", Block(model_id=models.ids, **models.columns)
            if models.series_ids:
                yield "inputs", Block(model_id=models.ids[:, None], series_id=models.series_ids, role="control")
        for own in self.batches:
            ids, plan = own.batch.ids, own.batch.plan
            steps, between = np.divmod(own.ahead, plan.step_years)
            year, step = plan.base_year + own.ahead, np.where(between, NULL, steps)
            by_class = Block(
                model_id=ids[:, None, None],
                year=year[:, None],
                step=step[:, None],
                age_start=own.classes.starts,
                age_end=own.classes.ends,
                **{_COLUMN_OF_SEX[sex]: persons for sex, persons in own.persons.items()},
                **own.class_intervals,
            )
            yield "projections", by_class
            yield "indicators", Block(model_id=ids[:, None], year=year, step=step, **own.indicators)
            if own.events:
                sex = Words(tuple(own.persons), np.arange(len(own.persons))[:, None])
                periods = {"year": year[:-1], "year_end": year[1:]}
                yield "components", Block(model_id=ids[:, None, None], sex=sex, **periods, **own.events)


def project(estimated: Estimated, matrices: Matrices) -> Projected:
    own, births, findings = [], [], []
    for (batch, rates), (_, steps) in zip(estimated.batches, matrices.batches, strict=True):
        paths, overflowed = _paths(rates.persons, steps[: batch.steps])
        own.append(BatchProjection(batch, rates.classes, paths))
        births.append(births_of(batch, rates, paths))
        findings += batch.by_model([(overflowed, finding("projection-overflow", steps=batch.steps))])
    findings += estimated.scaling.scale_to_parents(own)
    stored = [_in_stored_years(paths) for paths in own]
    controlled = tuple(estimated.scaling.scale_to_official(stored))
    findings += [item for models in controlled for item in models.findings]
    made = zip(stored, (rates for _, rates in estimated.batches), births, strict=True)
    return Projected(
        models=matrices.checked_models,
        batches=tuple(_projection(*parts) for parts in made),
        controlled=controlled,
        findings=tuple(findings),
    )


def _paths(base: BySex, steps: Sequence[Leslie]) -> tuple[BySex, np.ndarray]:
    """Persons, shaped (regions, steps + 1, classes); and the rows that overflowed, which have zeros."""
    by_step = [base]
    with np.errstate(all="ignore"):
        for leslie in steps:
            by_step.append(leslie.times(by_step[-1]))
        last_total = sum(persons.sum(axis=1) for persons in by_step[-1].values())
    overflowed = np.flatnonzero(~(np.asarray(last_total) < _TOO_MANY_PERSONS))
    paths = {sex: np.stack([persons[sex] for persons in by_step], axis=1) for sex in base}
    for path in paths.values():
        path[overflowed] = 0
    return paths, overflowed


def _in_stored_years(paths: BatchProjection) -> BatchProjection:
    batch = paths.batch
    steps, ahead = np.arange(batch.steps + 1) * batch.plan.step_years, batch.ahead
    return paths._replace(persons={sex: indicators.interpolated(p, steps, ahead) for sex, p in paths.persons.items()})


def _projection(paths: BatchProjection, rates: Rates, births: Births | None) -> Projection:
    batch, classes, persons = paths
    ahead = batch.ahead
    columns = _indicators(persons, classes.edges) | _vital_levels(rates, ahead // batch.plan.step_years)
    columns["growth"] = indicators.annual_growth(columns["total"], ahead, _growth_since(batch))
    class_intervals = {}
    if rates.half_widths is not None:
        of_total, of_classes = intervals.spreads(rates.half_widths, ahead, np.array(rates.classes.starts))
        columns |= {"spread": of_total, "noise": intervals.noise(ahead)}
        class_intervals = {"spread": of_classes, "noise": intervals.noise(ahead)[:, None]}
    events = events_by_period(batch, rates, births, persons) if births else {}
    return Projection(batch, classes, ahead, persons, class_intervals, columns, events)


def _growth_since(batch: Batch) -> np.ndarray | None:
    """For each stored year, the index of the year that its growth is measured from; None for the one before.

    A step is compared with the step before. A round year between steps is compared with the round year before.
    """
    if batch.settings.yearly or not batch.settings.until:
        return None
    ahead, plan = batch.ahead, batch.plan
    rounds = np.array(round_years(plan.base_year, batch.settings.until)) - plan.base_year
    round_before = rounds[np.searchsorted(rounds, ahead[1:]) - 1]
    return np.searchsorted(ahead, np.where(ahead[1:] % plan.step_years, round_before, ahead[1:] - plan.step_years))


def _indicators(paths: BySex, edges: np.ndarray) -> dict[str, Any]:
    both_sexes = paths["female"] + paths["male"] if "male" in paths else next(iter(paths.values()))
    totals = {sex: path.sum(axis=2) for sex, path in paths.items() if sex != "total"}
    young, working, old, elderly = indicators.aged(both_sexes, edges, _YOUNG, _WORKING, _OLD, _ELDERLY)
    columns = {
        "sex": "female" if list(paths) == ["female"] else "total",
        "total": both_sexes.sum(axis=2),
        "median_age": indicators.median_age(both_sexes, edges),
        "dependency_ratio": divide(100 * (young + old), working, np.nan),
        "youth_dependency_ratio": divide(100 * young, working, np.nan),
        "old_dependency_ratio": divide(100 * old, working, np.nan),
        "age_60_plus": elderly,
        "age_65_plus": old,
        **dict(zip(_SCHOOL_AGES, indicators.aged(both_sexes, edges, *_SCHOOL_AGES.values()), strict=True)),
        **totals,
    }
    if "female" in paths:
        columns["women_15_49"] = indicators.aged(paths["female"], edges, _CHILDBEARING)[0]
    if "male" in paths:
        columns["sex_ratio"] = divide(100 * totals["male"], totals["female"], np.nan)
    return columns


def _vital_levels(rates: Rates, step_of_year: np.ndarray) -> dict[str, Array]:
    """TFR and life expectancy in each year's step; the last year keeps those of the step that ends in it."""
    if rates.first.tfr is None:
        return {}
    steps = [rates.steps[min(number, len(rates.steps) - 1)] for number in step_of_year]
    levels: dict[str, list[Any]] = {"tfr": [step.tfr for step in steps]}
    for sex in rates.first.life_expectancy.keys() - {"total"}:
        levels[f"life_expectancy_{sex}"] = [step.life_expectancy[sex] for step in steps]
    return {name: np.stack(np.broadcast_arrays(*values), axis=1) for name, values in levels.items()}
