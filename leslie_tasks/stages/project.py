"""Project: persons by class and sex at every step, their intervals, and the planning indicators."""

from __future__ import annotations

from typing import Any

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.chunk import Batch, Work
from leslie_tasks.model.control import control_to_parents
from leslie_tasks.model.maths import indicators, intervals
from leslie_tasks.model.maths.leslie import Array, advance, divide
from leslie_tasks.store.blocks import Block

Paths = dict[str, Array]  # by sex: (regions, steps + 1, classes)
_COLUMN = {"female": "female", "male": "male", "total": "unsexed"}


def project(work: Work) -> Work:
    paths = [_paths(work, batch) for batch in work.batches]
    if work.parents is not None:
        control_to_parents(work, work.parents, paths)
    blocks = [_blocks(batch, path, work.given.yearly) for batch, path in zip(work.batches, paths, strict=True)]
    work.produce("projections", [pair[0] for pair in blocks])
    work.produce("indicators", [pair[1] for pair in blocks])
    return work


def _paths(work: Work, batch: Batch) -> Paths:
    persons = batch.rates.persons
    paths = {sex: np.empty((len(base), batch.steps + 1, base.shape[1])) for sex, base in persons.items()}
    with np.errstate(all="ignore"):
        for number, step in enumerate([None, *batch.rates.steps[: batch.steps]]):
            if step:
                persons = {sex: advance(step.a[sex], step.b[sex], persons[sex], persons[batch.lead]) for sex in persons}
            for sex, path in paths.items():
                path[:, number] = persons[sex]
    overflowed = np.flatnonzero(~(sum(values.sum(axis=1) for values in persons.values()) < 1e150))
    work.note(batch, [(overflowed, finding("projection-overflow", steps=batch.steps))])
    for path in paths.values():
        path[overflowed] = 0
    return paths


def _blocks(batch: Batch, paths: Paths, yearly: bool) -> tuple[Block, Block]:
    rates, width = batch.rates, batch.plan.step_years
    if yearly:
        paths = {sex: indicators.every_year(path, width) for sex, path in paths.items()}
    ahead = np.arange(0, batch.steps * width + 1, 1 if yearly else width)
    when = {"year": batch.plan.base_year + ahead, "step": np.where(ahead % width, -1, ahead // width)}
    of_totals: dict[str, Any] = {}
    of_classes: dict[str, Any] = {}
    if rates.departure is not None:
        starts = np.array(rates.classes.starts)
        total, by_class = intervals.spreads(batch.plan.method, rates.departure, ahead, starts)
        of_totals = {"spread": total, "noise": intervals.noise(ahead)}
        of_classes = {"spread": by_class, "noise": intervals.noise(ahead)[:, None]}
    classes = Block(
        model_id=batch.ids[:, None, None],
        age_start=rates.classes.starts,
        age_end=rates.classes.ends,
        **{name: values[:, None] for name, values in when.items()},
        **{_COLUMN[sex]: path for sex, path in paths.items()},
        **of_classes,
    )
    columns = _indicators(paths, rates.classes.edges, ahead) | _levels(batch, ahead // width) | when | of_totals
    return classes, Block(model_id=batch.ids[:, None], **columns)


def _indicators(paths: Paths, edges: np.ndarray, ahead: np.ndarray) -> dict[str, Any]:
    everyone = paths["female"] + paths["male"] if "male" in paths else next(iter(paths.values()))
    totals = {sex: path.sum(axis=2) for sex, path in paths.items() if sex != "total"}
    total = everyone.sum(axis=2)
    young, working, old, elderly = indicators.aged(everyone, edges, (0, 15), (15, 65), (65, None), (60, None))
    school = indicators.aged(everyone, edges, (7, 13), (13, 16), (16, 19))
    columns = {
        "sex": "female" if list(paths) == ["female"] else "total",
        "total": total,
        "growth": indicators.annual_growth(total, ahead),
        "median_age": indicators.median_age(everyone, edges),
        "dependency_ratio": divide(100 * (young + old), working, np.nan),
        "youth_dependency_ratio": divide(100 * young, working, np.nan),
        "old_dependency_ratio": divide(100 * old, working, np.nan),
        "age_60_plus": elderly,
        "age_65_plus": old,
        **dict(zip(("age_7_12", "age_13_15", "age_16_18"), school, strict=True)),
        **totals,
    }
    if "female" in paths:
        columns["women_15_49"] = indicators.aged(paths["female"], edges, (15, 50))[0]
    if "male" in paths:
        columns["sex_ratio"] = divide(100 * totals["male"], totals["female"], np.nan)
    return columns


def _levels(batch: Batch, step_of_year: np.ndarray) -> dict[str, Array]:
    """TFR and life expectancy in each year's step; the last year keeps those of the step that ends in it."""
    steps = [batch.rates.steps[min(number, len(batch.rates.steps) - 1)] for number in step_of_year]
    if batch.first.tfr is None:
        return {}
    levels: dict[str, list[Any]] = {"tfr": [step.tfr for step in steps]}
    for sex in batch.first.life_expectancy.keys() - {"total"}:
        levels[f"life_expectancy_{sex}"] = [step.life_expectancy[sex] for step in steps]
    return {name: np.stack(np.broadcast_arrays(*values), axis=1) for name, values in levels.items()}
