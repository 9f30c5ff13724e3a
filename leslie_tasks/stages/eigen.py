"""Eigen: the long run of each model's first-step matrix."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from attrs import frozen

from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.batch import Batch
from leslie_tasks.model.checks.eigen_results import CHECKS
from leslie_tasks.model.maths import long_run, spectrum
from leslie_tasks.model.maths.analysis import Analysis, analyse, dominant_root
from leslie_tasks.model.maths.leslie import divide
from leslie_tasks.model.rates import Rates
from leslie_tasks.stages.estimate import Estimated
from leslie_tasks.stages.matrix import Leslie, Matrices
from leslie_tasks.stages.output import SET_BY_THE_STORE, ModelOutput
from leslie_tasks.store.blocks import NULL, Block, Words
from schemas.vocabulary import STABLE_COLUMNS, TRENDS


@dataclass(frozen=True)
class LongRun:
    """The eigen-analysis of one batch."""

    batch: Batch
    classes: Classes
    analysis: Analysis
    summary: Mapping[str, np.ndarray]  # columns of `models`


@frozen(kw_only=True, eq=False, repr=False)
class Analysed(ModelOutput):
    """Each batch's eigenvalues, stable population, transients and the figures that sum up a model."""

    batches: tuple[LongRun, ...]

    def blocks(self) -> Iterator[tuple[str, Block]]:
        for own in self.batches:
            ids, classes, found = own.batch.ids[:, None], own.classes, own.analysis
            yield "models", _model_block(own.batch, own.summary)
            roots = found.eigenvalues
            parts = {"real_part": roots.real + 0.0, "imag_part": roots.imag + 0.0, "modulus": np.abs(roots)}  # no -0
            yield "eigenvalues", Block(model_id=ids, rank=np.arange(1, len(classes) + 1), **parts)
            terms = spectrum.characteristic_polynomial(found.a, found.b)[:, ::-1]
            yield "polynomial", Block(terms != 0, model_id=ids, power=np.arange(terms.shape[1]), coefficient=terms)
            lasts = found.lambda1[:, None] > 0
            vectors = {name: np.where(lasts, getattr(found, name), np.nan) for name in STABLE_COLUMNS}
            harvests = {"class_harvest": found.harvest.of_class, "class_yield": found.harvest.class_yield}
            yield "stable", Block(model_id=ids, age_start=classes.starts, age_end=classes.ends, **vectors, **harvests)
            sizes = {name: np.where(np.isinf(size), np.nan, size) for name, size in vars(found.transients).items()}
            yield "transients", Block(model_id=own.batch.ids, uniform_harvest=found.harvest.uniform, **sizes)


def eigen(estimated: Estimated, matrices: Matrices) -> Analysed:
    batches, findings = [], []
    for (batch, rates), (_, steps) in zip(estimated.batches, matrices.batches, strict=True):
        found = analyse(steps[0].a, steps[0].b, rates.persons[batch.main_sex])
        summary = _summary(batch, rates, steps, found)
        batches.append(LongRun(batch, rates.classes, found, summary))
        for check in CHECKS:
            findings += batch.by_model(check(found, summary))
    return Analysed(models=matrices.checked_models, batches=tuple(batches), findings=tuple(findings))


def _summary(batch: Batch, rates: Rates, steps: Sequence[Leslie], found: Analysis) -> dict[str, np.ndarray]:
    a, b, lambda1 = found.a, found.b, found.lambda1
    main_sex, width = batch.main_sex, batch.plan.step_years
    persons = rates.persons[main_sex]
    r0, dominant = long_run.net_reproduction(a, b), spectrum.is_dominant(a, b, lambda1)
    varies = np.zeros(len(a), dtype=bool)
    for step in steps[1:]:
        varies |= (step.a != a).any(axis=1) | (step.b != b).any(axis=1)
    return {
        "lambda1": lambda1,
        **_without_migration(rates, main_sex),
        "lambda1_final": dominant_root(steps[-1].a, steps[-1].b),
        "rates_vary": varies,
        "annual_growth": lambda1 ** (1 / width) - 1,
        "is_dominant": dominant,
        "r0": r0,
        "replacement_multiplier": np.where(b[:, -1] < 1, divide(1, r0, np.nan), np.nan),
        "generation_years": long_run.generation_steps(found, r0) * width,
        "damping_ratio": divide(lambda1, np.abs(found.eigenvalues[:, 1]), np.nan),
        "momentum": long_run.momentum(a, b, r0, persons),
        "limit_constant": np.where(dominant, long_run.limit_constant(found, persons), np.nan),
        "stable_from_step": long_run.stable_from_step(found, persons, dominant),
    }


def _without_migration(rates: Rates, main_sex: str) -> dict[str, np.ndarray]:
    persons = rates.persons[main_sex]
    if rates.closed is None:
        return {name: np.full(len(persons), np.nan) for name in ("lambda1_closed", "nrr", "momentum_closed")}
    a, b = rates.closed.a[main_sex], rates.closed.b[main_sex]
    nrr = long_run.net_reproduction(a, b)
    return {"lambda1_closed": dominant_root(a, b), "nrr": nrr, "momentum_closed": long_run.momentum(a, b, nrr, persons)}


def _model_block(batch: Batch, summary: Mapping[str, np.ndarray]) -> Block:
    plan, lambda1 = batch.plan, summary["lambda1"]
    sides = {"growing": lambda1 > 1 + spectrum.STATIONARY, "shrinking": lambda1 < 1 - spectrum.STATIONARY}
    trend = np.select(list(sides.values()), [TRENDS.index(side) for side in sides], TRENDS.index("stationary"))
    return Block(
        None,
        model_id=batch.ids,
        region_id=batch.regions,
        fingerprint=batch.fingerprints,
        method=plan.method,
        scenario=batch.scenario.name,
        base_year=plan.base_year,
        from_year=plan.from_year or NULL,
        step_years=plan.step_years,
        steps=batch.steps,
        horizon_year=batch.horizon_year,
        open_age=plan.of("base")[0].classes.starts[-1],
        sex=batch.main_sex,
        settings=batch.settings_json,
        trend=Words(TRENDS, trend),
        **summary,
        **SET_BY_THE_STORE,
    )
