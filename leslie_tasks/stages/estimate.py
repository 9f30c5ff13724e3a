"""Estimate: the rates a and b of every step, by the method that each plan names."""

from __future__ import annotations

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.checks.rates import check_rates
from leslie_tasks.model.chunk import Batch, Work
from leslie_tasks.model.demography.components import components
from leslie_tasks.model.demography.rate_paths import rates_under
from leslie_tasks.model.methods import classic
from leslie_tasks.store.blocks import Block, Words


def estimate(work: Work) -> Work:
    for batch in work.batches:
        with np.errstate(all="ignore"):  # a region whose figures break the arithmetic is found and set aside below
            if batch.plan.method == "classic":
                batch.rates = classic.estimate(batch.plan, batch.inputs, work.given, batch.steps)
            else:
                parts = components(batch.plan, batch.inputs, work.given)
                batch.rates = rates_under(batch.scenario, parts, batch.inputs, batch.steps)
        work.note(batch, [(_blank_unusable(batch), finding("rates-undefined"))])
        work.note(batch, batch.rates.seen)
        work.note(batch, check_rates(batch))
    work.produce("rates", [_block(batch) for batch in work.batches])
    return work


def _blank_unusable(batch: Batch) -> np.ndarray:
    """Zero the regions whose rates are not finite, so that the others can go on; returns their rows."""
    rates = batch.rates
    steps = [*rates.steps, *filter(None, [rates.closed])]
    tables = [rates.persons, *rates.working.values(), *(table for step in steps for table in (step.a, step.b))]
    bad = np.zeros(len(batch.ids), dtype=bool)
    for table in tables:
        for values in table.values():
            if not values.max() < 1e100:
                bad |= ~(values.max(axis=1) < 1e100)
    for table in tables if bad.any() else ():
        table.update({sex: np.where(bad[:, None], 0, values) for sex, values in table.items()})
    return np.flatnonzero(bad)


def _block(batch: Batch) -> Block:
    rates, sexes = batch.rates, batch.plan.sexes
    shape = rates.persons[batch.lead].shape
    columns = {"a": batch.first.a, "b": batch.first.b, **rates.working}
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
