"""Which models a chunk is asked for, the fingerprint of each, and which of them the store lacks."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, replace

import numpy as np
import pandas as pd

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.core.settings import ALL, Scenario, Settings
from leslie_tasks.core.version import code_version
from leslie_tasks.model.batch import Batch, SharedFinding, text_hash
from leslie_tasks.model.chunk import Chunk
from leslie_tasks.model.grouping import Group
from leslie_tasks.model.methods.choosing import plans_for
from leslie_tasks.model.methods.classic import keeps_any_last_b
from leslie_tasks.model.plan import Plan
from leslie_tasks.model.series import hash_each
from schemas.vocabulary import CLASSIC

_Planned = tuple[str, Plan | Finding]  # with the method as it was asked for


@dataclass(frozen=True)
class Batching:
    requested: pd.DataFrame  # a row for each model asked for: region_id, fingerprint, asked, scenario, base_year
    unbuilt: list[tuple[Batch, Group]]
    about_regions: list[SharedFinding]  # why some models cannot be built


def batches_of(chunk: Chunk, settings: Settings, groups: Iterable[Group]) -> Batching:
    pairs, about_regions = [], []
    for group in groups:
        for item in _models_of(chunk, settings, group):
            if isinstance(item, Finding):
                about_regions.append((group.regions, item))
            else:
                pairs.append((item, group))
    batches = chunk.scaling.with_fingerprints([batch for batch, _ in pairs])
    requested = pd.concat(map(_requested, batches), ignore_index=True) if batches else pd.DataFrame()
    reusable = chunk.scaling.reusable(batches, chunk.built)
    unbuilt = _unbuilt(zip(batches, (group for _, group in pairs), strict=True), reusable)
    return Batching(requested, list(unbuilt), about_regions)


def _models_of(chunk: Chunk, settings: Settings, group: Group) -> Iterator[Batch | Finding]:
    for asked, plan in _within_horizon(list(plans_for(list(group.series), settings)), settings):
        if isinstance(plan, Finding):
            yield plan
            continue
        steps = settings.horizon(plan.base_year, plan.step_years)
        for scenario in _scenarios(settings, plan):
            if isinstance(scenario, Finding):
                yield scenario
                continue
            described = _describe(plan, scenario, steps, settings)
            yield Batch(
                plan,
                asked,
                scenario,
                settings,
                steps,
                described,
                group.regions,
                _fingerprints(chunk, group, plan, described),
                ids=np.empty(0, dtype=int),
            )


def _within_horizon(plans: list[_Planned], settings: Settings) -> Iterator[_Planned]:
    """A plan that starts after --until is refused. Under --base-year all it is left out, unless none would remain."""
    bases = [plan.base_year for _, plan in plans if isinstance(plan, Plan)]
    for asked, plan in plans:
        if isinstance(plan, Finding) or settings.until is None or plan.base_year <= settings.until:
            yield asked, plan
        elif settings.base_year != ALL or plan.base_year == min(bases):
            yield asked, finding("until-early", until=settings.until, base=plan.base_year)


def _scenarios(settings: Settings, plan: Plan) -> Iterator[Scenario | Finding]:
    """The scenarios that the plan can follow, and a finding for each that it cannot."""
    scenarios = {scenario.name: scenario for scenario in settings.scenario}.values()
    if plan.method == CLASSIC:
        unchanging = [s for s in scenarios if s in (Scenario(s.name), Scenario(s.name, based_on="constant"))]
        if len(unchanging) < len(scenarios) and ALL not in settings.method:
            yield finding("classic-no-scenario")
        yield from unchanging
        return
    for scenario in scenarios:
        is_past = any(max(path) < plan.base_year for path in (scenario.tfr, scenario.life_expectancy) if path)
        yield finding("path-past", scenario=scenario.name, base=plan.base_year) if is_past else scenario


def _describe(plan: Plan, scenario: Scenario, steps: int, settings: Settings) -> str:
    values = {
        **settings.bearing_on(plan.method),
        "method": plan.method,
        "base_year": plan.base_year,
        "from_year": plan.from_year,
        "steps": steps,
        "scenario": asdict(scenario),
    }
    if settings.until:
        values["until"] = settings.until
    if keeps_any_last_b(plan, settings):
        values["keeps_last_b"] = True
    if plan.survival:
        values["survival"] = plan.survival
    return json.dumps(values, sort_keys=True)


def _fingerprints(chunk: Chunk, group: Group, plan: Plan, described: str) -> np.ndarray:
    """For each region, a hash of the settings, the code, the plan and the values of every input."""
    digests = chunk.figures.series["digest"].to_numpy().view(np.uint64)
    fingerprints = hash_each(group.regions) ^ text_hash(described + code_version() + repr((plan.slots, plan.set_aside)))
    for kind in (part for slot in plan.slots for part in slot.parts):
        at, rows = group.series[kind]
        fingerprints = hash_each(fingerprints)
        np.add.at(fingerprints, at, digests[rows])
    return fingerprints.view(np.int64)


def _requested(batch: Batch) -> pd.DataFrame:
    about = {"asked": batch.asked, "scenario": batch.scenario.name, "base_year": batch.plan.base_year}
    return pd.DataFrame({"region_id": batch.regions, "fingerprint": batch.fingerprints, **about})


def _unbuilt(pairs: Iterable[tuple[Batch, Group]], built: np.ndarray) -> Iterator[tuple[Batch, Group]]:
    """The models to build, numbered from 0. A model that `auto` and a named method both ask for is built once."""
    taken: set[int] = set()
    for batch, group in pairs:
        new = ~np.isin(batch.fingerprints, built) & [value not in taken for value in batch.fingerprints.tolist()]
        if new.any():
            ids = len(taken) + np.arange(new.sum())
            taken.update(batch.fingerprints[new].tolist())
            kept = replace(batch, regions=batch.regions[new], fingerprints=batch.fingerprints[new])
            yield replace(kept, ids=ids), group.only(new)
