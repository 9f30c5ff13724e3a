"""All views, in the order in which they can be created."""

from schemas.comparison_views import COMPARISON_VIEWS
from schemas.views import STAGE_VIEWS

VIEWS = (*STAGE_VIEWS, *COMPARISON_VIEWS)
