"""Estimate: the rates a and b of every step, by the method that each plan names."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from attrs import frozen

from leslie_tasks.core.findings import finding
from leslie_tasks.model.batch import Batch
from leslie_tasks.model.checks.rates import CHECKS
from leslie_tasks.model.maths.intervals import half_widths
from leslie_tasks.model.methods.method import method_named
from leslie_tasks.model.rates import Rates
from leslie_tasks.model.scaling.targets import Scaling
from leslie_tasks.stages.harmonise import Harmonised
from leslie_tasks.stages.output import ModelOutput
from leslie_tasks.store.blocks import Block, Words

_AS_GOOD_AS_INFINITE = 1e100


@frozen(kw_only=True, eq=False, repr=False)
class Estimated(ModelOutput):
    """Each batch's rates in every step."""

    batches: tuple[tuple[Batch, Rates], ...]
    scaling: Scaling  # for the stage `project`

    def blocks(self) -> Iterator[tuple[str, Block]]:
        for batch, rates in self.batches:
            yield "rates", _first_step(batch, rates)
            if batch.steps > 1:
                yield "later_rates", _later_steps(batch, rates)


def estimate(harmonised: Harmonised) -> Estimated:
    batches, findings = [], []
    for batch, _ in harmonised.batches:
        method = method_named(batch.plan.method)
        with np.errstate(all="ignore"):  # a region whose figures break the arithmetic is found and set aside below
            rates, undefined = _usable(method.estimate(batch), len(batch.regions))
        if rates.uncertainty is not None:
            rates = replace(rates, half_widths=half_widths(batch.plan.method, rates.uncertainty))
        batches.append((batch, rates))
        findings += batch.by_model([(undefined, finding("rates-undefined")), *rates.findings])
        for check in (*method.checks, *CHECKS):
            findings += batch.by_model(check(batch, rates))
    return Estimated(
        models=harmonised.checked_models, scaling=harmonised.scaling, batches=tuple(batches), findings=tuple(findings)
    )


def _usable(rates: Rates, regions: int) -> tuple[Rates, np.ndarray]:
    """The rates, and the rows in which some are negative or not finite. Those rows get zeros, so the others go on."""
    undefined = np.zeros(regions, dtype=bool)
    for values in rates.arrays():
        if not (values.min() >= 0 and values.max() < _AS_GOOD_AS_INFINITE):
            undefined |= ~((values >= 0) & (values < _AS_GOOD_AS_INFINITE)).all(axis=1)
    if undefined.any():
        rates = rates.map(lambda values: np.where(undefined[:, None], 0, values))
    return rates, np.flatnonzero(undefined)


def _later_steps(batch: Batch, rates: Rates) -> Block:
    later, shape = rates.steps[1 : batch.steps], rates.persons[batch.main_sex].shape
    columns = {}
    for sex in batch.plan.sexes:
        prefix = "" if sex == batch.main_sex else f"{sex}_"
        columns[f"{prefix}a"] = np.stack([np.broadcast_to(step.a[sex], shape) for step in later], axis=1)
        columns[f"{prefix}b"] = np.stack([np.broadcast_to(step.b[sex], shape) for step in later], axis=1)
    step = np.arange(2, batch.steps + 1)[:, None]
    return Block(None, model_id=batch.ids[:, None, None], step=step, age_start=rates.classes.starts, **columns)


def _first_step(batch: Batch, rates: Rates) -> Block:
    columns = {"a": rates.first.a, "b": rates.first.b, **rates.working}
    sexes, shape = batch.plan.sexes, rates.persons[batch.main_sex].shape
    return Block(
        model_id=batch.ids[:, None, None],
        sex=Words(sexes, np.arange(len(sexes))[:, None]),
        age_start=rates.classes.starts,
        age_end=rates.classes.ends,
        **{
            name: np.stack([np.broadcast_to(by_sex.get(sex, np.nan), shape) for sex in sexes], axis=1)
            for name, by_sex in columns.items()
        },
    )
