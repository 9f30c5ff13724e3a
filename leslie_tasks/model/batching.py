"""Which models a chunk needs. Regions that hold the same kinds of series share a plan and form a batch."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.core.settings import MOST_STEPS, Scenario, Settings
from leslie_tasks.core.version import code_version
from leslie_tasks.model.age_classes import Classes, parse_layout
from leslie_tasks.model.checks.screening import Screened
from leslie_tasks.model.chunk import Batch, Work
from leslie_tasks.model.methods.choosing import plans_for
from leslie_tasks.model.plan import Held, Plan
from leslie_tasks.model.series import mixed

_SINGLE_YEARS_OPEN_AGE = 85
_CLASSIC_ONLY = {"survival", "round_rates"}
_SHARED = {"births_sex", "sex_ratio_at_birth", "yearly", "control_to_parent", "roll_up"}
_MODERN_ONLY = {"class_width", "open_age", "graduation", "residual_migration"}


@dataclass
class Group:
    """Regions that hold the same, and for each thing held: which region (by position) each series row belongs to."""

    regions: np.ndarray
    parts: dict[Held, tuple[np.ndarray, np.ndarray]]

    def only(self, keep: np.ndarray) -> Group:
        position = np.cumsum(keep) - 1
        parts = {held: (position[at[keep[at]]], rows[keep[at]]) for held, (at, rows) in self.parts.items()}
        return Group(self.regions[keep], parts)


def _planning_classes(measure: str, layout: str) -> Classes:
    """Registers list single years up to whoever is oldest; pooled at one age, their regions can share a plan."""
    classes = parse_layout(layout).classes
    singles = measure == "population" and classes.starts == tuple(range(classes.end or 0))
    return Classes.grid(1, _SINGLE_YEARS_OPEN_AGE) if singles and len(classes) > _SINGLE_YEARS_OPEN_AGE else classes


def groups_of(work: Work, screened: Screened) -> Iterator[Group]:
    rows = work.links["row"].to_numpy()
    links = work.held.series[["measure", "sex", "year", "year_end", "layout"]].iloc[rows].reset_index(drop=True)
    links = links.assign(flag=screened.flag[rows], break_before=screened.break_before[rows], **work.links)
    if work.settings and work.settings.roll_up:
        _agree_among_parts(links)
    names = ["measure", "sex", "year", "year_end", "layout", "flag", "break_before", "inherited"]
    kind = links.groupby(names, dropna=False, observed=True, sort=False).ngroup().to_numpy()
    known: dict[Held, int] = {}
    codes = []
    for values in links[names].iloc[np.unique(kind, return_index=True)[1]].itertuples(index=False):
        measure, sex, year, end, layout, flag, cut, inherited = values
        end, flag, cut = (None if pd.isna(value) else value for value in (end, flag, cut))
        held = Held(measure, sex, year, end and int(end), _planning_classes(measure, layout), flag, cut, inherited)
        codes.append(known.setdefault(held, len(known)))
    helds, kind = list(known), np.array(codes)[kind]
    regions, owner = np.unique(links["owner"].to_numpy(), return_inverse=True)
    pairs = np.unique(owner * len(helds) + kind)
    signature = np.zeros(len(regions), dtype=np.uint64)
    np.add.at(signature, pairs // len(helds), mixed(pairs % len(helds) + 1))
    group = pd.factorize(signature)[0]
    for members in pd.Series(owner).groupby(group[owner]).indices.values():
        inside, position = np.unique(owner[members], return_inverse=True)
        parts = {
            helds[k]: (position[kind[members] == k], rows[members][kind[members] == k])
            for k in np.unique(kind[members])
        }
        yield Group(regions[inside], dict(sorted(parts.items(), key=lambda part: (*part[0][:3], len(part[0].classes)))))


def _agree_among_parts(links: pd.DataFrame) -> None:
    """A sum has the classes of its coarsest part, and is condemned with any of them."""
    sizes = np.array([len(parse_layout(text).classes) for text in links["layout"].cat.categories])
    coarsest_first = links.iloc[np.argsort(sizes[links["layout"].cat.codes], kind="stable")]
    sums = coarsest_first.groupby(["owner", "measure", "sex", "year", "inherited"], observed=True)
    for name in ("layout", "flag", "break_before", "year_end"):
        links[name] = sums[name].transform("first")


def batches_of(work: Work, settings: Settings, groups: list[Group]) -> list[tuple[Batch, Group]]:
    """The models asked for that the store lacks. All that are asked for go into `work.wanted`."""
    digests = work.held.series["digest"].to_numpy().view(np.uint64)
    pairs = []
    for group in groups:
        for asked, plan in plans_for(list(group.parts), settings):
            if isinstance(plan, Finding):
                work.about_regions.append((group.regions, plan))
                continue
            steps = settings.horizon(plan.base_year, plan.step_years)
            if not 0 <= steps <= MOST_STEPS:
                if settings.base_year != "all":
                    work.about_regions.append(
                        (group.regions, finding("until-early", until=settings.until, base=plan.base_year))
                    )
                continue
            for scenario in _scenarios(work, settings, plan, group):
                described = _describe(plan, scenario, steps, settings)
                prints = mixed(group.regions) ^ _hash(described + code_version() + repr((plan.slots, plan.set_aside)))
                for held in (part for slot in plan.slots for part in (slot.held, slot.less) if part):
                    at, rows = group.parts[held]
                    prints = mixed(prints)
                    np.add.at(prints, at, digests[rows])
                pairs.append((Batch(plan, asked, scenario, steps, described, group.regions, prints, prints), group))
    if work.parents is not None:
        _tie_to_families(work, work.parents, [batch for batch, _ in pairs])
    return list(_unbuilt(work, pairs))


def _scenarios(work: Work, settings: Settings, plan: Plan, group: Group) -> list[Scenario]:
    scenarios = list({scenario.name: scenario for scenario in settings.scenario}.values())
    if plan.method == "classic":
        plain = [s for s in scenarios if s in (Scenario(name=s.name), Scenario(name=s.name, based_on="constant"))]
        if len(plain) < len(scenarios) and "all" not in settings.method:
            work.about_regions.append((group.regions, finding("classic-no-scenario")))
        return plain
    for scenario in [s for s in scenarios if any(year <= plan.base_year for year in (*s.tfr, *s.life_expectancy))]:
        if min(max(path) for path in (scenario.tfr, scenario.life_expectancy) if path) < plan.base_year:
            work.about_regions.append(
                (group.regions, finding("path-past", scenario=scenario.name, base=plan.base_year))
            )
            scenarios.remove(scenario)
    return scenarios


def _describe(plan: Plan, scenario: Scenario, steps: int, settings: Settings) -> str:
    fields = _SHARED | (_CLASSIC_ONLY if plan.method == "classic" else _MODERN_ONLY)
    chosen = {"method": plan.method, "base_year": plan.base_year, "from_year": plan.from_year, "steps": steps}
    values = chosen | settings.model_dump(include=fields) | {"scenario": scenario.model_dump()}
    return json.dumps(values | ({"survival": plan.survival} if plan.survival else {}), sort_keys=True)


def _hash(text: str) -> np.uint64:
    return np.frombuffer(hashlib.sha256(text.encode()).digest()[:8], dtype="<u8")[0]


def _tie_to_families(work: Work, parent_of: np.ndarray, batches: list[Batch]) -> None:
    """A model that is scaled to its parent depends on the parent's model and on all its siblings'."""
    members: dict[tuple[int, str, str, int], list[tuple[Batch, int]]] = {}
    for batch in batches:
        for row, parent in enumerate(parent_of[batch.regions].tolist()):
            key = parent, batch.asked, batch.scenario.name, batch.plan.base_year
            members.setdefault(key, []).append((batch, row))
    for key, family in members.items():
        if key in work.controls:
            shared = _hash(repr((work.controls[key].fingerprint, sorted(int(b.fingerprints[i]) for b, i in family))))
            for batch, row in family:
                batch.fingerprints[row] ^= shared


def _unbuilt(work: Work, pairs: list[tuple[Batch, Group]]) -> Iterator[tuple[Batch, Group]]:
    made: set[int] = set()
    for batch, group in pairs:
        prints, plan = batch.fingerprints.view(np.int64), batch.plan
        about = {"asked": batch.asked, "scenario": batch.scenario.name, "base_year": plan.base_year}
        work.wanted.append(pd.DataFrame({"region_id": batch.regions, "fingerprint": prints, **about}))
        new = ~np.isin(prints, work.built) & np.array([value not in made for value in prints.tolist()])
        if new.any():
            ids = len(made) + np.arange(new.sum())
            made.update(prints[new].tolist())
            yield replace(batch, regions=batch.regions[new], fingerprints=prints[new], ids=ids), group.only(new)
