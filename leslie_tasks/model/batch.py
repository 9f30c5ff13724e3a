"""Models that go through the stages together, as arrays with regions on the first axis."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from leslie_tasks.core.findings import Finding
from leslie_tasks.core.settings import Scenario, Settings
from leslie_tasks.model.age_classes import Classes
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.model.plan import Plan, Slot

BySex = Mapping[str, Array]
Inputs = Mapping[Slot, Array]  # harmonised values
BatchFinding = tuple[np.ndarray | np.integer | int, Finding]  # with the rows of the batch that it is about
SharedFinding = tuple[np.ndarray, Finding]  # with the ids of the models or regions that it is about


@dataclass(frozen=True)
class Batch:
    """Models that share a plan and a scenario."""

    plan: Plan
    asked: str  # the method as the user named it
    scenario: Scenario
    settings: Settings
    steps: int
    settings_json: str  # all that decides these models, besides their inputs and the code
    regions: np.ndarray
    fingerprints: np.ndarray
    ids: np.ndarray  # numbered within the chunk; the store gives the permanent ids
    inputs: Inputs = field(default_factory=dict)

    @property
    def main_sex(self) -> str:
        """The sex whose matrix is analysed. It is female wherever the counts have females."""
        return self.plan.sexes[0]

    @property
    def all_rows(self) -> np.ndarray:
        """The row of every model, for a finding that is about the whole batch."""
        return np.arange(len(self.regions))

    @property
    def ahead(self) -> np.ndarray:
        """The years that are stored, counted from the base year."""
        return np.array(self.settings.years_ahead(self.plan.base_year, self.plan.step_years))

    @property
    def horizon_year(self) -> int:
        return self.settings.until or self.plan.base_year + self.steps * self.plan.step_years

    def counts(self, role: str) -> dict[str, Array]:
        """The base count or the earlier one, by sex."""
        return {slot.sex: values for slot, values in self.inputs.items() if slot.role == role}

    def women_by_year(self) -> dict[int, Array]:
        """The counts of a plan that has females alone."""
        return {slot.series.year: v for slot, v in self.inputs.items() if slot.series.measure == "population"}

    def by_model(self, findings: Iterable[BatchFinding]) -> list[SharedFinding]:
        """Those of `findings` that are about any model, with the models' ids."""
        shared = [(np.atleast_1d(self.ids[rows]), item) for rows, item in findings]
        return [(ids, item) for ids, item in shared if len(ids)]


class BatchProjection(NamedTuple):
    """A batch's projection, which may still be scaled to a parent or to an official series."""

    batch: Batch
    classes: Classes
    persons: BySex  # (regions, years, classes)


def text_hash(text: str) -> np.uint64:
    """A 64-bit hash of `text`, to be mixed into the fingerprints of models."""
    return np.frombuffer(hashlib.sha256(text.encode()).digest(), dtype="<u8")[0]
