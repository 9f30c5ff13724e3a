"""Which files an export makes, and where."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.language import Language
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.selection import EVERYTHING, Selection
from leslie_tasks.present.content.parts import Map
from leslie_tasks.present.content.report.outline import Outline
from leslie_tasks.present.content.report.overview import Overview
from leslie_tasks.present.export import data_files as data
from leslie_tasks.present.export.target import PICTURES, target_of
from leslie_tasks.present.export.workbook import write_workbook
from leslie_tasks.present.queries.models import FOR_AGE_TABLES, Model, read_pages
from leslie_tasks.present.render.latex.document import write_latex
from leslie_tasks.present.safe_files import protect, staged
from leslie_tasks.present.subject import Subject
from leslie_tasks.store.access import reading

MOST_PAGES = 600  # for Word, LaTeX and figures
MOST_LAID_OUT = 10_000  # models in by_age.csv


def write_export(
    db: Path,
    out: Path,
    selection: Selection = EVERYTHING,
    formats: Sequence[str] = (),
    views: Sequence[str] = (),
    lang: str = "en",
    boundaries: Path | None = None,
    monitor: Monitor | None = None,
) -> list[Path]:
    """Write one file, if `out` is named like one, or else a folder of them. Returns the files written."""
    db, out, say = Path(db), Path(out), Language(lang)
    target = target_of(out, formats, views, has_map=boundaries is not None)
    with reading(db, monitor) as con:
        protect(con, db, [out] if target.file else [])
        subject = Subject(con, selection, say, monitor)
        is_one_map = target.file and target.formats[0] in PICTURES
        if len(subject) > MOST_PAGES and {"docx", "latex", *PICTURES} & set(target.formats) and not is_one_map:
            raise UsageError(Message("export-too-many-pages", most=MOST_PAGES, number=len(subject)))
        drawn = subject.map(boundaries)
        with data.scope_of(subject) as scope, staged(con, db, target.folder) as scratch:
            export = _Export(con, subject, scope, list(dict.fromkeys(views)), drawn, say)
            if target.file:
                export.file(target.formats[0], scratch / target.file)
            else:
                export.folder(target.formats, scratch)
            return sorted(target.folder / path.relative_to(scratch) for path in scratch.rglob("*") if path.is_file())


def folder_name(page: Outline) -> str:
    """Name a page's folder with letters, digits and hyphens only. The anchor separates regions of the same name."""
    plain = unicodedata.normalize("NFKD", page.region).encode("ascii", "ignore").decode().lower()
    return "-".join([*re.findall("[a-z0-9]+", plain[:60]), page.anchor])


@dataclass
class _Export:
    """matplotlib and python-docx are slow to import, so the modules that use them are imported only when needed."""

    con: Connection
    subject: Subject
    scope: data.Scope
    views: list[str]  # as asked for; none means the usual
    map: Map | None
    say: Language

    @property
    def stages(self) -> Sequence[str]:
        return self.views or (data.STAGES if self.subject.pages else data.WITHOUT_A_MODEL)

    @cached_property
    def overview(self) -> Overview | None:
        return self.subject.overview(self.subject.rows)

    def file(self, form: str, path: Path, view: str | None = None) -> None:
        view = view or next(iter(self.views), "projections" if self.subject.pages else "growth_curves")
        if form == "csv":
            data.write_csv(self.con, view, self.scope, path, self.say)
        elif form == "parquet":
            data.write_parquet(self.con, view, self.scope, path)
        elif form == "xlsx":
            models = self._models() if self.subject.pages else None
            write_workbook(self.con, self.scope, self.stages, models, path, self.say)
        elif form == "docx":
            from leslie_tasks.present.render.word.chapter import write_chapter

            write_chapter(list(self._outlines()), self.overview, self.map, path, self.say)
        elif form == "latex":
            write_latex(self._outlines(), path, self.say)
        elif self.map:
            from leslie_tasks.present.render.pictures import write_map

            write_map(self.map, self.map.layers[0], self._caption(), [path])

    def folder(self, formats: Sequence[str], folder: Path) -> None:
        for form in {"csv", "parquet"} & set(formats):
            for view in self.stages:
                self.file(form, folder / f"{view}.{form}", view)
        if "csv" in formats and not self.views and self.subject.pages:
            self._by_age(folder / "by_age.csv")
        for form in {"xlsx", "docx"} & set(formats):
            self.file(form, folder / f"leslie.{form}")
        pictures = [form for form in PICTURES if form in formats]
        if pictures or "latex" in formats:
            for page in self._outlines():
                own = folder / folder_name(page)
                own.mkdir()
                if "latex" in formats:
                    write_latex([page], own / "tables.tex", self.say)
                if pictures:
                    self._figures(page, own, pictures)
        if pictures and self.overview:
            self._overview_figures(self.overview, folder, pictures)
        if self.map:
            self._maps(self.map, folder, pictures or PICTURES)

    def _models(self) -> Iterator[Model]:
        return (model for page in read_pages(self.con, self.subject.pages, FOR_AGE_TABLES) for model in page.models)

    def _outlines(self) -> Iterable[Outline]:
        return self.subject.outlines(self.subject.rows)

    def _caption(self) -> str:
        return f"{self.overview.subtitle}." if self.overview and self.overview.subtitle else ""

    def _by_age(self, path: Path) -> None:
        if sum(map(len, self.subject.pages)) > MOST_LAID_OUT:
            self.subject.monitor.notify(Message("export-left-out", file=path.name, most=MOST_LAID_OUT))
            return
        years = self.con.sql(f"SELECT DISTINCT year FROM indicators WHERE model_id IN {self.scope.models} ORDER BY 1")
        data.write_by_age_csv(self._models(), [year for (year,) in years.fetchall()], path, self.say)

    def _figures(self, page: Outline, folder: Path, formats: Sequence[str]) -> None:
        from leslie_tasks.present.render.pictures import write_figure

        caption = f"{page.region} · {page.subtitle}." + (f" {self.say('has-warnings')}" if page.warnings else "")
        for chart in page.charts:
            write_figure(chart, caption, _files(folder, chart.name, formats), self.say)

    def _overview_figures(self, summary: Overview, folder: Path, formats: Sequence[str]) -> None:
        from leslie_tasks.present.render.pictures import write_figure

        for chart in summary.charts:
            write_figure(chart, summary.subtitle, _files(folder, chart.name, formats), self.say)

    def _maps(self, drawn: Map, folder: Path, formats: Sequence[str]) -> None:
        from leslie_tasks.present.render.pictures import write_map

        for layer in drawn.layers:
            write_map(drawn, layer, self._caption(), _files(folder, f"map-{layer.name}", formats))


def _files(folder: Path, stem: str, formats: Sequence[str]) -> list[Path]:
    return [folder / f"{stem}.{form}" for form in formats]
