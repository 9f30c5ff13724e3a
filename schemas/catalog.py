"""All views, in the order in which they can be created."""

from schemas.views import STAGE_VIEWS

VIEWS = (*STAGE_VIEWS,)
