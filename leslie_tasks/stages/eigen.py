"""Eigen: the long run of each model's first-step matrix."""

from __future__ import annotations

import numpy as np

from leslie_tasks.model.checks.eigen_results import CHECKS
from leslie_tasks.model.chunk import Batch, Work
from leslie_tasks.model.maths import long_run, spectrum
from leslie_tasks.model.maths.analysis import Analysis, analyse, dominant_root
from leslie_tasks.model.maths.leslie import divide
from leslie_tasks.store.blocks import Block, Words

_STATIONARY = 1e-9  # lambda1 this near 1 is 1, but for the arithmetic
_VECTORS = ("stable_share", "reproductive_value", "sensitivity_a", "sensitivity_b", "elasticity_a", "elasticity_b")


def eigen(work: Work) -> Work:
    blocks: dict[str, list[Block]] = {"models": [], "eigenvalues": [], "polynomial": [], "stable": []}
    for batch in work.batches:
        found = analyse(batch.first.a[batch.lead], batch.first.b[batch.lead])
        summary = _summary(batch, found)
        for check in CHECKS:
            work.note(batch, check(found, summary))
        ids, classes, roots = batch.ids[:, None], batch.rates.classes, found.eigenvalues
        blocks["models"].append(_model(batch, summary))
        parts = {"real_part": roots.real + 0.0, "imag_part": roots.imag + 0.0, "modulus": np.abs(roots)}
        blocks["eigenvalues"].append(Block(model_id=ids, rank=np.arange(1, len(classes) + 1), **parts))
        terms = spectrum.characteristic_polynomial(found.a, found.b)[:, ::-1]
        blocks["polynomial"].append(Block(terms != 0, model_id=ids, power=np.arange(terms.shape[1]), coefficient=terms))
        vectors = {name: np.where(found.lambda1[:, None] > 0, getattr(found, name), np.nan) for name in _VECTORS}
        blocks["stable"].append(Block(model_id=ids, age_start=classes.starts, age_end=classes.ends, **vectors))
    for table, table_blocks in blocks.items():
        work.produce(table, table_blocks)
    return work


def _summary(batch: Batch, found: Analysis) -> dict[str, np.ndarray]:
    a, b, lambda1, lead = found.a, found.b, found.lambda1, batch.lead
    persons, last, closed = batch.rates.persons[lead], batch.rates.steps[-1], batch.rates.closed
    r0, dominant = long_run.net_reproduction(a, b), spectrum.is_dominant(a, b, lambda1)
    varies = np.zeros(len(a), dtype=bool)
    for step in batch.rates.steps[1:]:
        varies |= (step.a[lead] != a).any(axis=1) | (step.b[lead] != b).any(axis=1)
    return {
        "lambda1": lambda1,
        "lambda1_closed": dominant_root(closed.a[lead], closed.b[lead]) if closed else np.full(len(a), np.nan),
        "lambda1_final": dominant_root(last.a[lead], last.b[lead]),
        "rates_vary": varies,
        "annual_growth": lambda1 ** (1 / batch.plan.step_years) - 1,
        "is_dominant": dominant,
        "r0": r0,
        "replacement_multiplier": np.where(b[:, -1] < 1, divide(1, r0, np.nan), np.nan),
        "generation_years": long_run.generation_steps(found, r0) * batch.plan.step_years,
        "damping_ratio": divide(lambda1, np.abs(found.eigenvalues[:, 1]), np.nan),
        "momentum": long_run.momentum(a, b, r0, persons),
        "limit_constant": np.where(dominant, long_run.limit_constant(found, persons), np.nan),
        "stable_from_step": long_run.stable_from_step(found, persons, dominant),
    }


def _model(batch: Batch, summary: dict[str, np.ndarray]) -> Block:
    plan, lambda1 = batch.plan, summary["lambda1"]
    base = plan.of("base")[0]
    verdict = (lambda1 >= 1 - _STATIONARY).astype(int) + (lambda1 > 1 + _STATIONARY)
    return Block(
        None,
        model_id=batch.ids,
        region_id=batch.regions,
        fingerprint=batch.fingerprints,
        method=plan.method,
        scenario=batch.scenario.name,
        base_year=plan.base_year,
        from_year=plan.from_year or -1,
        step_years=plan.step_years,
        steps=batch.steps,
        open_age=(base.grid or base.held.classes).starts[-1],
        sex=batch.lead,
        settings=batch.settings_json,
        trend=Words(["shrinking", "stationary", "growing"], verdict),
        **summary | {"stable_from_step": np.nan_to_num(summary["stable_from_step"], nan=-1)},
        # The store sets these.
        run_id=0,
        dataset="",
        is_current=False,
        is_stale=False,
        is_latest=False,
    )
