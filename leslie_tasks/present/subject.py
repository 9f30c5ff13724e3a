"""What a report or an export is about: the selected models or, if none matches, regions that have only totals."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.language import Language
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.selection import Selection
from leslie_tasks.present.content.parts import Map
from leslie_tasks.present.content.report.outline import Outline, outline
from leslie_tasks.present.content.report.overview import Overview, overview
from leslie_tasks.present.content.report.region_map import region_map
from leslie_tasks.present.content.report.totals_only import curve_outlines, curve_overview
from leslie_tasks.present.queries.curves import curve_rows
from leslie_tasks.present.queries.models import Row, model_anchor, page_ids, read_pages
from leslie_tasks.present.queries.overview import overview_rows, read_group
from leslie_tasks.store.region_rows import load_registry
from leslie_tasks.store.selected import NoModel, select_models, select_totals_only


class Subject:
    """Reads the rows of a selection when they are needed, and turns them into content."""

    def __init__(self, con: Connection, selection: Selection, say: Language, monitor: Monitor | None = None) -> None:
        self.con, self.say, self.monitor = con, say, monitor or Monitor()
        self.pages: list[list[int]] = []  # the ids of each page's models
        self.totals_only: list[tuple[str, int]] = []  # each page's dataset and region_id, if there is no model
        try:
            self.pages = page_ids(select_models(con, selection, monitor))
        except NoModel:
            self.totals_only = select_totals_only(con, selection)
            if not self.totals_only:
                raise

    def __len__(self) -> int:
        return len(self.pages or self.totals_only)

    @cached_property
    def rows(self) -> list[Row]:
        """A row for each page, with the figures that the overview and the map show."""
        if self.totals_only:
            return curve_rows(self.con, self.totals_only)
        return overview_rows(self.con, [page[0] for page in self.pages])

    def overview(self, rows: list[Row]) -> Overview | None:
        """Compare some of `self.rows`. A document with only one page has no overview."""
        if len(self) == 1:
            return None
        return curve_overview(rows, self.say) if self.totals_only else overview(read_group(self.con, rows), self.say)

    def map(self, boundaries: Path | None) -> Map | None:
        """Colour the regions on these GeoJSON boundaries, if any are given."""
        if boundaries is None:
            return None
        return region_map(boundaries, self.rows, load_registry(self.con), self.say, self.monitor)

    def outlines(self, rows: Sequence[Row]) -> Iterable[Outline]:
        """Return the pages of some of `self.rows`. Each is read only when it is reached."""
        if self.totals_only:
            return curve_outlines(rows, self.say)
        anchors = {row["anchor"] for row in rows}
        pages = read_pages(self.con, [page for page in self.pages if model_anchor(page[0]) in anchors])
        tracked = self.monitor.track(pages, len(rows), Message("writing-pages"))
        return (outline(page, self.say) for page in tracked)
