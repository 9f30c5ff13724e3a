"""Which files an export makes, and where."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.console import print_line, with_progress
from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.language import Language
from leslie_tasks.core.selection import EVERYTHING, Selection
from leslie_tasks.present.export import data_files as data
from leslie_tasks.present.export.latex import write_latex
from leslie_tasks.present.export.workbook import write_workbook
from leslie_tasks.present.report.outline import Outline, outline
from leslie_tasks.present.report.overview import overview, overview_rows
from leslie_tasks.present.report.pages import Model, page_ids, read_pages
from leslie_tasks.present.safe_files import protect, staged
from leslie_tasks.store.access import reading
from leslie_tasks.store.frames import chosen
from leslie_tasks.store.selected import select_models

FORMATS = ("csv", "parquet", "xlsx", "latex", "png", "svg")
MOST_PAGES = 600  # for LaTeX and figures
MOST_LAID_OUT = 10_000  # models in by_age.csv
_SUFFIXES = {".csv": "csv", ".parquet": "parquet", ".xlsx": "xlsx", ".tex": "latex"}
_NOT_FOLDERS = (".png", ".svg", ".pdf", ".xls", ".ods", ".json", ".html", ".txt", ".zip", ".duckdb")


def write_export(
    db: Path,
    out: Path,
    selection: Selection = EVERYTHING,
    formats: Sequence[str] = (),
    views: Sequence[str] = (),
    lang: str = "en",
) -> list[Path]:
    """Write one file, if `out` is named like one, or else a folder of them. Returns the files written."""
    db, out, say = Path(db), Path(out), Language(lang)
    single = None if out.is_dir() else _SUFFIXES.get(out.suffix.lower())
    formats = _checked(out, single, formats, views)
    with reading(db) as con:
        protect(con, db, [out] if single else [])
        models = select_models(con, selection)
        pages, folder = page_ids(models), out.parent if single else out
        if len(pages) > MOST_PAGES and {"latex", "png", "svg"} & set(formats):
            raise UsageError(
                f"LaTeX and figures are made for at most {MOST_PAGES} regions, and {len(pages):,} are selected. "
                "Choose some with --region, or use --format csv or parquet."
            )
        with chosen(con, models["model_id"]) as these, staged(con, db, folder) as scratch:
            export = _Export(con, these, pages, list(dict.fromkeys(views)), say)
            if single:
                export.file(single, scratch / out.name)
            else:
                export.folder(formats, scratch)
            return sorted(folder / path.relative_to(scratch) for path in scratch.rglob("*") if path.is_file())


def _checked(out: Path, single: str | None, formats: Sequence[str], views: Sequence[str]) -> Sequence[str]:
    if unknown := set(formats) - {*FORMATS, "all"}:
        raise UsageError(f"--format {unknown.pop()}: choose from {', '.join(FORMATS)} or all.")
    if unknown := set(views) - set(data.STAGES):
        raise UsageError(f"--view {unknown.pop()}: choose from {', '.join(data.STAGES)}.")
    if single and set(formats) - {single}:
        raise UsageError(f"{out} is one {single} file. For other formats, give --out a folder.")
    if single in ("csv", "parquet") and len(set(views)) > 1:
        raise UsageError(f"{out} can hold one view. For several, give --out a folder.")
    if not single and not out.is_dir() and (out.exists() or out.suffix.lower() in _NOT_FOLDERS):
        raise UsageError(
            f"--out {out}: name a file that ends in {', '.join(_SUFFIXES)}, or a folder. "
            "Figures go in a folder: --out figures --format png."
        )
    if single:
        return [single]
    return FORMATS if "all" in formats else formats or ["csv"]


def folder_name(page: Outline) -> str:
    """Only letters, digits and hyphens, whatever the region is called; the model's id keeps namesakes apart."""
    plain = unicodedata.normalize("NFKD", page.region).encode("ascii", "ignore").decode().lower()
    return "-".join([*re.findall("[a-z0-9]+", plain[:60]), "model", str(page.model_id)])


@dataclass
class _Export:
    con: Connection
    these: str  # SQL that lists the models
    pages: list[list[int]]
    views: list[str]  # as asked for; none means the usual
    say: Language

    def file(self, form: str, path: Path, view: str | None = None) -> None:
        view = view or next(iter(self.views), "projections")
        if form == "csv":
            data.write_csv(self.con, view, self.these, path, self.say)
        elif form == "parquet":
            data.write_parquet(self.con, view, self.these, path)
        elif form == "xlsx":
            write_workbook(self.con, self.these, self.views or data.STAGES, self._models(), path, self.say)
        else:
            write_latex(self._outlines(), path, self.say)

    def folder(self, formats: Sequence[str], folder: Path) -> None:
        for form in {"csv", "parquet"} & set(formats):
            for view in self.views or data.STAGES:
                self.file(form, folder / f"{view}.{form}", view)
        if "csv" in formats and not self.views:
            self._by_age(folder / "by_age.csv")
        if "xlsx" in formats:
            self.file("xlsx", folder / "leslie.xlsx")
        pictures = [form for form in ("png", "svg") if form in formats]
        if pictures or "latex" in formats:
            for page in self._outlines():
                own = folder / folder_name(page)
                own.mkdir()
                if "latex" in formats:
                    write_latex([page], own / "tables.tex", self.say)
                if pictures:
                    self._figures(page, own, pictures)
        if pictures and len(self.pages) > 1:
            self._overview(folder, pictures)

    def _models(self) -> Iterator[Model]:
        return (model for page in read_pages(self.con, self.pages) for model in page.models)

    def _outlines(self) -> Iterator[Outline]:
        pages = with_progress(read_pages(self.con, self.pages), len(self.pages), "Writing each region")
        return (outline(page, self.say) for page in pages)

    def _by_age(self, path: Path) -> None:
        if sum(map(len, self.pages)) > MOST_LAID_OUT:
            print_line(
                f"{path.name} is left out above {MOST_LAID_OUT:,} models; projections.csv has them all.", stderr=True
            )
            return
        years = self.con.execute(f"SELECT DISTINCT year FROM indicators WHERE model_id IN {self.these} ORDER BY 1")
        data.write_by_age_csv(self._models(), [year for (year,) in years.fetchall()], path, self.say)

    def _figures(self, page: Outline, folder: Path, formats: list[str]) -> None:
        from leslie_tasks.present.export.pictures import write_figure  # matplotlib is slow to import

        caption = f"{page.region} · {page.subtitle}." + (f" {self.say('has-warnings')}" if page.warnings else "")
        for chart in page.charts:
            write_figure(chart, caption, folder / chart.name, formats, self.say)

    def _overview(self, folder: Path, formats: list[str]) -> None:
        from leslie_tasks.present.export.pictures import write_figure

        summary = overview(overview_rows(self.con, [page[0] for page in self.pages]), self.say)
        for chart in summary.charts:
            write_figure(chart, summary.subtitle, folder / chart.name, formats, self.say)
