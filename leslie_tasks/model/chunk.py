"""What passes from one modelling stage to the next: one chunk of regions, and the tables made for it so far."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from leslie_tasks.core.findings import Finding
from leslie_tasks.core.settings import Scenario, Settings
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.model.plan import Inputs, Plan, Rates, Seen, Step
from leslie_tasks.model.series import SeriesSet
from leslie_tasks.store.blocks import Block, frame_of
from schemas.validation import validated


@dataclass
class Batch:
    """Models that share a plan and a scenario, so that each stage does them in one set of arrays."""

    plan: Plan
    asked: str  # the method as the user named it
    scenario: Scenario
    steps: int
    settings_json: str  # all that decides these models, besides their inputs and the code
    regions: np.ndarray
    fingerprints: np.ndarray
    ids: np.ndarray  # within the chunk; the store gives the lasting ones
    inputs: Inputs = field(default_factory=dict)
    rates: Rates = field(default_factory=lambda: Rates(Classes(), {}, []))  # set by the estimate stage

    @property
    def lead(self) -> str:
        return self.plan.sexes[0]

    @property
    def first(self) -> Step:
        return self.rates.steps[0]

    @property
    def everyone(self) -> np.ndarray:
        return np.arange(len(self.ids))


@dataclass(frozen=True)
class Control:
    """A parent's projection, which its children must add up to."""

    fingerprint: int
    starts: tuple[int, ...]
    persons: dict[str, Array]  # (steps + 1, classes) by sex


ControlKey = tuple[int, str, str, int]  # the parent, the method as asked, the scenario and the base year


@dataclass
class Work:
    settings: Settings | None  # None: check the figures and build nothing
    held: SeriesSet
    links: pd.DataFrame  # owner (the region modelled), row (in `held`) and inherited
    built: np.ndarray  # fingerprints that the store already has
    parents: np.ndarray | None = None  # by region_id, 0 for none; given only where areas are scaled to their parents
    controls: dict[ControlKey, Control] = field(default_factory=dict)

    flags: np.ndarray = field(init=False)  # per series: the check that condemned it
    wanted: list[pd.DataFrame] = field(default_factory=list)  # every model asked for, new or already built
    batches: list[Batch] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    about_series: list[Finding] = field(default_factory=list)
    about_regions: list[tuple[np.ndarray, Finding]] = field(default_factory=list)
    about_models: list[tuple[np.ndarray, Finding]] = field(default_factory=list)

    @property
    def given(self) -> Settings:
        """The settings, in the stages that run only when there are some."""
        assert self.settings is not None
        return self.settings

    def note(self, batch: Batch, seen: Iterable[Seen]) -> None:
        """Keep findings about some of a batch's models. An error sets those models aside."""
        for rows, item in seen:
            if len(ids := np.atleast_1d(batch.ids[rows])):
                self.about_models.append((ids, item))

    def produce(self, table: str, blocks: list[Block]) -> None:
        """A stage's output, validated."""
        if blocks:
            self.tables[table] = validated(table, frame_of(table, blocks))
