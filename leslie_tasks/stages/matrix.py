"""Matrix: the Leslie matrix L of every step."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from attrs import frozen

from leslie_tasks.model.batch import Batch, BySex
from leslie_tasks.model.maths.leslie import Array, advance
from leslie_tasks.stages.estimate import Estimated
from leslie_tasks.stages.output import ModelOutput
from leslie_tasks.store.blocks import Block


@dataclass(frozen=True)
class Leslie:
    """L for many regions, kept as its first row and the band below its diagonal, for each sex."""

    first_rows: BySex
    bands: BySex  # the last entry is on the diagonal: the share that stays in the last class
    main_sex: str  # the sex whose matrix this is; the other is born to it

    @property
    def a(self) -> Array:
        return self.first_rows[self.main_sex]

    @property
    def b(self) -> Array:
        return self.bands[self.main_sex]

    def times(self, persons: BySex) -> BySex:
        mothers = persons[self.main_sex]
        return {sex: advance(self.first_rows[sex], self.bands[sex], own, mothers) for sex, own in persons.items()}


@frozen(kw_only=True, eq=False, repr=False)
class Matrices(ModelOutput):
    """Each batch's L for every step. The non-zero entries of the first are stored."""

    batches: tuple[tuple[Batch, tuple[Leslie, ...]], ...]

    def blocks(self) -> Iterator[tuple[str, Block]]:
        for batch, (first, *_) in self.batches:
            values, n = np.concatenate([first.a, first.b], axis=1), first.a.shape[1]
            columns = np.arange(1, n + 1)
            rows = np.concatenate([np.ones(n, dtype=int), np.minimum(columns + 1, n)])
            entries = {"row_index": rows, "col_index": np.tile(columns, 2), "value": values}
            yield "matrix", Block(values != 0, model_id=batch.ids[:, None], **entries)


def matrix(estimated: Estimated) -> Matrices:
    return Matrices(
        models=estimated.checked_models,
        batches=tuple(
            (batch, tuple(Leslie(step.a, step.b, batch.main_sex) for step in rates.steps))
            for batch, rates in estimated.batches
        ),
    )
