"""What the models of a chunk must add up to, if anything."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from attrs import frozen

from leslie_tasks.model.batch import Batch, BatchProjection, SharedFinding
from leslie_tasks.model.scaling import official_families, to_official, to_parent
from leslie_tasks.model.scaling.official_series import AreasByPart
from leslie_tasks.model.scaling.to_official import ScaledModels
from leslie_tasks.model.scaling.to_parent import Parents


@frozen(eq=False)
class Scaling:
    """With neither target, every method leaves the models as they are."""

    parents: Parents | None = None  # under --control-to-parent, for regions below the top level
    official_areas: AreasByPart | None = None  # under --control-to

    def with_fingerprints(self, batches: list[Batch]) -> list[Batch]:
        """A scaled model also depends on its target and on its siblings, so its fingerprint must include them."""
        if self.parents is not None:
            batches = to_parent.with_fingerprints(batches, self.parents)
        if self.official_areas is not None:
            batches = official_families.with_fingerprints(batches, self.official_areas)
        return batches

    def reusable(self, batches: Sequence[Batch], stored: np.ndarray) -> np.ndarray:
        """Those of the `stored` fingerprints whose models need not be computed again."""
        if self.official_areas is None:
            return stored
        return official_families.reusable(batches, self.official_areas, stored)

    def scale_to_parents(self, at_steps: Sequence[BatchProjection]) -> list[SharedFinding]:
        """Scale the projections in place. They must have the years of the steps only."""
        return [] if self.parents is None else list(to_parent.scale(at_steps, self.parents))

    def scale_to_official(self, in_stored_years: Sequence[BatchProjection]) -> list[ScaledModels]:
        """Scale the projections in place. They must have every year that is stored."""
        return [] if self.official_areas is None else list(to_official.scale(in_stored_years, self.official_areas))


NO_SCALING = Scaling()
