"""Matrix: the non-zero entries of L."""

from __future__ import annotations

import numpy as np

from leslie_tasks.model.chunk import Batch, Work
from leslie_tasks.store.blocks import Block


def matrix(work: Work) -> Work:
    work.produce("matrix", [_block(batch) for batch in work.batches])
    return work


def _block(batch: Batch) -> Block:
    values = np.concatenate([batch.first.a[batch.lead], batch.first.b[batch.lead]], axis=1)
    n = len(batch.rates.classes)
    columns = np.arange(1, n + 1)
    rows = np.concatenate([np.ones(n), np.minimum(columns + 1, n)])
    return Block(values > 0, model_id=batch.ids[:, None], row_index=rows, col_index=np.tile(columns, 2), value=values)
