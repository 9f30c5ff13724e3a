"""From cleaned sources to the input of `harmonise`, for a user's own flow that keeps no store."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from typing import Any

from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.findings import Finding, FindingList, errors_among
from leslie_tasks.core.messages import Message
from leslie_tasks.core.parsing import settings_from
from leslie_tasks.core.request import DEFAULT_DATASET, MOST_ERRORS_QUOTED, Job, Request, regions_named
from leslie_tasks.model.chunk import Chunk
from leslie_tasks.runs.direct import keep
from leslie_tasks.runs.scheduling import one_chunk
from leslie_tasks.runs.session import open_run
from leslie_tasks.stages.clean import CleanedSources
from leslie_tasks.store.temporary import temporary_store


def chunk_of(cleaned: CleanedSources, options: dict[str, Any]) -> Chunk:
    """All regions of `cleaned` as one chunk, to be modelled with these options of `leslie run`.

    The figures pass through a temporary store, so a model gets exactly the inputs that it would get in a run.
    """
    region = options.pop("region", None)
    settings = settings_from(options)
    if settings.control_to or settings.control_to_parent:
        raise UsageError(Message("scaling-needs-store"))
    dataset = cleaned.sources[0].original.input.dataset if cleaned.sources else DEFAULT_DATASET
    job = Job(dataset, settings, "all", regions_named(region))
    with temporary_store() as db, open_run(Request(db, jobs=[job])) as run:
        stored = keep(cleaned, run)
        chunk = one_chunk(job, stored, run) if stored.touched else None
    errors = errors_among(run.outcome.findings)
    if chunk is None:
        raise nothing_to_harmonise(errors)
    if errors:
        warnings.warn(f"Part of the input was refused. {errors[0].labelled}", stacklevel=2)
    return chunk


def nothing_to_harmonise(errors: Sequence[Finding]) -> LeslieError:
    """The error for figures that give no model. It quotes the `errors` that are the cause, if there are any."""
    return LeslieError(FindingList(errors[:MOST_ERRORS_QUOTED]) if errors else Message("nothing-to-harmonise"))
