"""Estimate: the rates a and b of every step, by the method that each plan names."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from leslie_tasks.core.findings import finding
from leslie_tasks.model.batch import Batch, BySex
from leslie_tasks.model.checks.rates import CHECKS
from leslie_tasks.model.maths.intervals import half_widths
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.model.methods.method import method_named
from leslie_tasks.model.rates import Rates
from leslie_tasks.stages.harmonise import Harmonised
from leslie_tasks.stages.output import ModelOutput
from leslie_tasks.store.blocks import Block, Words

_AS_GOOD_AS_INFINITE = 1e100


@dataclass(frozen=True, kw_only=True)
class Estimated(ModelOutput):
    """Each batch's rates. The first step's are stored; those of later steps are held to the same bounds."""

    batches: tuple[tuple[Batch, Rates], ...]

    def blocks(self) -> Iterator[tuple[str, Block]]:
        for batch, rates in self.batches:
            first = {"a": rates.first.a, "b": rates.first.b, **rates.working}
            yield "rates", _block(batch, rates, first)
            for extreme in (np.minimum, np.maximum):
                yield "rate_extremes", _block(batch, rates, _over_steps(extreme, rates))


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
    return Estimated(batches=tuple(batches), findings=tuple(findings))


def _usable(rates: Rates, regions: int) -> tuple[Rates, np.ndarray]:
    """With zeros where a region's rates are negative or not finite, so that the others can go on; and those rows."""
    undefined = np.zeros(regions, dtype=bool)
    for values in rates.arrays():
        if not (values.min() >= 0 and values.max() < _AS_GOOD_AS_INFINITE):
            undefined |= ~((values >= 0) & (values < _AS_GOOD_AS_INFINITE)).all(axis=1)
    if undefined.any():
        rates = rates.map(lambda values: np.where(undefined[:, None], 0, values))
    return rates, np.flatnonzero(undefined)


def _over_steps(extreme: Callable[[Array, Array], Array], rates: Rates) -> dict[str, BySex]:
    return {
        "a": {sex: reduce(extreme, (step.a[sex] for step in rates.steps)) for sex in rates.persons},
        "b": {sex: reduce(extreme, (step.b[sex] for step in rates.steps)) for sex in rates.persons},
    }


def _block(batch: Batch, rates: Rates, columns: Mapping[str, BySex]) -> Block:
    sexes, shape = batch.plan.sexes, rates.persons[batch.lead].shape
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
