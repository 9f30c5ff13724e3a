"""`leslie report`: one self-contained HTML file."""

from __future__ import annotations

import base64
import gzip
from collections.abc import Iterator, Sequence
from pathlib import Path

from duckdb import DuckDBPyConnection as Connection
from markupsafe import Markup

from leslie_tasks.core.console import print_line, with_progress
from leslie_tasks.core.language import Language
from leslie_tasks.core.selection import EVERYTHING, Selection
from leslie_tasks.core.version import code_version
from leslie_tasks.present.report.outline import outline
from leslie_tasks.present.report.overview import overview, overview_rows
from leslie_tasks.present.report.pages import page_ids, read_pages
from leslie_tasks.present.report.rendering import templates
from leslie_tasks.present.safe_files import check_report_path, protect, staged
from leslie_tasks.store.access import reading
from leslie_tasks.store.selected import select_models

PLAIN_PAGES = 40  # up to this many are plain HTML; more are compressed, and unpacked when they are opened
MOST_PAGES = 600
MOST_ROWS = 10_000
ROWS_AT_ONCE = 600  # of the overview, on screen


def write_report(db: Path, out: Path, selection: Selection = EVERYTHING, lang: str = "en") -> None:
    """Write the report on the selected models to `out`, in English (en) or Indonesian (id)."""
    db, out, say = Path(db), Path(out), Language(lang)
    check_report_path(out)
    with reading(db) as con:
        protect(con, db, [out])
        pages = page_ids(select_models(con, selection))
        with staged(con, db, out.parent) as scratch, (scratch / out.name).open("w", encoding="utf-8") as file:
            file.writelines(_html(con, pages, say))


def _html(con: Connection, pages: list[list[int]], say: Language) -> Iterator[str]:
    rows = overview_rows(con, [page[0] for page in pages])
    by_size = [row["model_id"] for row in sorted(rows, key=lambda row: -row["base_total"])]
    linked, listed = set(by_size[:MOST_PAGES]), set(by_size[:MOST_ROWS])
    limits = [
        (key, most) for key, most in (("limit-pages", MOST_PAGES), ("limit-rows", MOST_ROWS)) if len(pages) > most
    ]
    for key, most in limits:
        print_line(Language("en")(key, most=f"{most:,}", number=f"{len(pages):,}"), stderr=True)
    summary = overview([row for row in rows if row["model_id"] in listed], say) if len(pages) > 1 else None
    packed = len(pages) > PLAIN_PAGES
    regions = {row["region"] for row in rows}
    return (
        templates()
        .get_template("report.html")
        .generate(
            say=say,
            title=say("title") + (f": {regions.pop()}" if len(regions) == 1 else ""),
            overview=summary,
            linked=linked,
            limits=[say(key, most=say.number(most), number=say.number(len(pages))) for key, most in limits],
            rows_at_once=ROWS_AT_ONCE,
            packed=packed,
            pages=_pages(con, [page for page in pages if page[0] in linked], say, packed, summary is not None),
            version=code_version(),
        )
    )


def _pages(
    con: Connection, ids: Sequence[Sequence[int]], say: Language, packed: bool, several: bool
) -> Iterator[tuple[int, str]]:
    template = templates().get_template("page.html")
    for page in with_progress(read_pages(con, ids), len(ids), "Writing the report"):
        html = template.render(say=say, page=outline(page, say), several=several)
        if packed:
            html = base64.b64encode(gzip.compress(html.encode(), 6, mtime=0)).decode()
        yield page.lead["model_id"], Markup(html)
