"""What a report or an export is about: the selected models or, if none matches, regions that have only totals."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.language import Language
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.selection import Selection
from leslie_tasks.present.report import totals_only
from leslie_tasks.present.report.outline import Outline, outline
from leslie_tasks.present.report.overview import Overview, overview, overview_rows
from leslie_tasks.present.report.pages import Row, model_anchor, page_ids, read_pages
from leslie_tasks.store.selected import NoModel, select_models, select_totals_only


class Subject:
    def __init__(self, con: Connection, selection: Selection, say: Language) -> None:
        self.con, self.say = con, say
        self.pages: list[list[int]] = []  # the models of each
        self.places: list[tuple[str, int]] = []  # the dataset and region of each page, where there is no model
        try:
            self.pages = page_ids(select_models(con, selection))
        except NoModel:
            self.places = select_totals_only(con, selection)
            if not self.places:
                raise

    def __len__(self) -> int:
        return len(self.pages or self.places)

    @cached_property
    def rows(self) -> list[Row]:
        """One for each page, with what the overview and the map show of it."""
        if self.places:
            return totals_only.curve_rows(self.con, self.places)
        return overview_rows(self.con, [page[0] for page in self.pages])

    def overview(self, rows: list[Row]) -> Overview | None:
        """Of some of `self.rows`. A lone page has none."""
        if len(self) == 1:
            return None
        return totals_only.curve_overview(rows, self.say) if self.places else overview(self.con, rows, self.say)

    def outlines(self, rows: Sequence[Row], monitor: Monitor | None = None) -> Iterable[Outline]:
        """The pages of some of `self.rows`, each read only when it is reached."""
        if self.places:
            return totals_only.curve_outlines(rows, self.say)
        monitor = monitor or Monitor()
        anchors = {row["anchor"] for row in rows}
        pages = read_pages(self.con, [page for page in self.pages if model_anchor(page[0]) in anchors])
        shown = monitor.track(pages, len(rows), Message("writing-pages"))
        return (outline(page, self.say) for page in shown)
