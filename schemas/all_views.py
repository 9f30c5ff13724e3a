"""All views, in the order in which they can be created."""

from schemas.comparison_views import COMPARISON_VIEWS
from schemas.growth_curves import GROWTH_CURVES
from schemas.planning_views import PLANNING_VIEWS
from schemas.views import STAGE_VIEWS

VIEWS = (*STAGE_VIEWS, *PLANNING_VIEWS, GROWTH_CURVES, *COMPARISON_VIEWS)
