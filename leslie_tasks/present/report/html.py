"""`leslie report`: one self-contained HTML file."""

from __future__ import annotations

import base64
import gzip
from collections.abc import Iterable, Iterator
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection
from markupsafe import Markup

from leslie_tasks.core.console import print_line, with_progress
from leslie_tasks.core.language import Language
from leslie_tasks.core.selection import EVERYTHING, Selection
from leslie_tasks.core.version import code_version
from leslie_tasks.present.report.outline import Outline, outline
from leslie_tasks.present.report.overview import overview, overview_rows
from leslie_tasks.present.report.pages import model_anchor, page_ids, read_pages
from leslie_tasks.present.report.region_map import region_map
from leslie_tasks.present.report.rendering import templates
from leslie_tasks.present.safe_files import check_report_path, protect, staged
from leslie_tasks.store.access import reading
from leslie_tasks.store.selected import select_models

PLAIN_PAGES = 40  # up to this many are plain HTML; more are compressed, and unpacked when they are opened
MOST_PAGES = 600
MOST_ROWS = 10_000
ROWS_AT_ONCE = 600  # of the overview, on screen


def write_report(
    db: Path, out: Path, selection: Selection = EVERYTHING, lang: str = "en", boundaries: Path | None = None
) -> None:
    """Write the report on the selected models to `out`, in English (en) or Indonesian (id), with a GeoJSON map."""
    db, out, say = Path(db), Path(out), Language(lang)
    check_report_path(out)
    with reading(db) as con:
        protect(con, db, [out])
        html = _html(con, page_ids(select_models(con, selection)), boundaries, say)
        with staged(con, db, out.parent) as scratch, (scratch / out.name).open("w", encoding="utf-8") as file:
            file.writelines(html)


def _html(con: Connection, pages: list[list[int]], boundaries: Path | None, say: Language) -> Iterator[str]:
    rows = overview_rows(con, [page[0] for page in pages])
    by_size = [row["anchor"] for row in sorted(rows, key=lambda row: -row["base_total"])]
    linked, listed = set(by_size[:MOST_PAGES]), set(by_size[:MOST_ROWS])
    limits = [
        say(key, most=say.number(most), number=say.number(len(pages)))
        for key, most in (("limit-pages", MOST_PAGES), ("limit-rows", MOST_ROWS))
        if len(pages) > most
    ]
    for limit in limits:
        print_line(limit, stderr=True)
    drawn = region_map(con, boundaries, rows, say) if boundaries else None
    summary = overview(con, [row for row in rows if row["anchor"] in listed], say) if len(pages) > 1 else None
    packed = len(pages) > PLAIN_PAGES
    regions = {row["region"] for row in rows}
    read = read_pages(con, [page for page in pages if model_anchor(page[0]) in linked])
    outlines = (outline(page, say) for page in with_progress(read, len(linked), "Writing the report"))
    return (
        templates()
        .get_template("report.html")
        .generate(
            say=say,
            title=say("title") + (f": {regions.pop()}" if len(regions) == 1 else ""),
            overview=summary,
            map=drawn,
            linked=linked,
            limits=limits,
            rows_at_once=ROWS_AT_ONCE,
            packed=packed,
            pages=_pages(outlines, packed, say=say, several=summary is not None, map=drawn),
            version=code_version(),
        )
    )


def _pages(outlines: Iterable[Outline], packed: bool, **context: object) -> Iterator[tuple[str, str]]:
    template = templates().get_template("page.html")
    for page in outlines:
        html = template.render(page=page, **context)
        if packed:
            html = base64.b64encode(gzip.compress(html.encode(), 6, mtime=0)).decode()
        yield page.anchor, Markup(html)
