"""`leslie report`: one self-contained HTML file."""

from __future__ import annotations

import base64
import gzip
from collections.abc import Iterable, Iterator
from pathlib import Path

from markupsafe import Markup

from leslie_tasks.core.console import print_line
from leslie_tasks.core.language import Language
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.selection import EVERYTHING, Selection
from leslie_tasks.core.version import code_version
from leslie_tasks.present.report.outline import Outline
from leslie_tasks.present.report.region_map import region_map
from leslie_tasks.present.report.rendering import templates
from leslie_tasks.present.report.subject import Subject
from leslie_tasks.present.safe_files import check_report_path, protect, staged
from leslie_tasks.store.access import reading

PLAIN_PAGES = 40  # up to this many are plain HTML; more are compressed, and unpacked when they are opened
MOST_PAGES = 600
MOST_ROWS = 10_000
ROWS_AT_ONCE = 600  # of the overview, on screen


def write_report(
    db: Path,
    out: Path,
    selection: Selection = EVERYTHING,
    lang: str = "en",
    boundaries: Path | None = None,
    monitor: Monitor | None = None,
) -> None:
    """Write the report on the selected models to `out`, in English (en) or Indonesian (id), with a GeoJSON map."""
    db, out, say = Path(db), Path(out), Language(lang)
    check_report_path(out)
    with reading(db, monitor) as con:
        protect(con, db, [out])
        html = _html(Subject(con, selection, say), boundaries, say)
        with staged(con, db, out.parent) as scratch, (scratch / out.name).open("w", encoding="utf-8") as file:
            file.writelines(html)


def _html(subject: Subject, boundaries: Path | None, say: Language) -> Iterator[str]:
    rows = subject.rows
    by_size = [row["anchor"] for row in sorted(rows, key=lambda row: -row["base_total"])]
    linked, listed = set(by_size[:MOST_PAGES]), set(by_size[:MOST_ROWS])
    limits = [
        say(key, most=say.number(most), number=say.number(len(rows)))
        for key, most in (("limit-pages", MOST_PAGES), ("limit-rows", MOST_ROWS))
        if len(rows) > most
    ]
    for limit in limits:
        print_line(limit, stderr=True)
    drawn = region_map(subject.con, boundaries, rows, say) if boundaries else None
    summary = subject.overview([row for row in rows if row["anchor"] in listed])
    packed = len(rows) > PLAIN_PAGES
    regions = {row["region"] for row in rows}
    outlines = subject.outlines([row for row in rows if row["anchor"] in linked])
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
