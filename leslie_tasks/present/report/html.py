"""`leslie report`: one self-contained HTML file."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from leslie_tasks.core.language import Language
from leslie_tasks.core.messages import Message
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.selection import EVERYTHING, Selection
from leslie_tasks.present.render.html.documents import report_html
from leslie_tasks.present.safe_files import check_report_path, protect, staged
from leslie_tasks.present.subject import Subject
from leslie_tasks.store.access import reading

PLAIN_PAGES = 40  # up to this many are plain HTML; more are compressed, and unpacked when they are opened
MOST_PAGES = 600
MOST_ROWS = 10_000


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
        html = _html(Subject(con, selection, say, monitor), boundaries)
        with staged(con, db, out.parent) as scratch, (scratch / out.name).open("w", encoding="utf-8") as file:
            file.writelines(html)


def _html(subject: Subject, boundaries: Path | None) -> Iterator[str]:
    """A large report has pages and overview rows only for its most populous regions, and says so."""
    rows, say = subject.rows, subject.say
    by_size = [row["anchor"] for row in sorted(rows, key=lambda row: -row["base_total"])]
    with_page, in_overview = set(by_size[:MOST_PAGES]), set(by_size[:MOST_ROWS])
    limits = [
        Message(key, most=most, number=len(rows))
        for key, most in (("limit-pages", MOST_PAGES), ("limit-rows", MOST_ROWS))
        if len(rows) > most
    ]
    for limit in limits:
        subject.monitor.notify(limit)
    regions = {row["region"] for row in rows}
    return report_html(
        title=say("title") + (f": {regions.pop()}" if len(regions) == 1 else ""),
        region_map=subject.map(boundaries),
        overview=subject.overview([row for row in rows if row["anchor"] in in_overview]),
        limits=[limit.worded(say.code) for limit in limits],
        pages=subject.outlines([row for row in rows if row["anchor"] in with_page]),
        anchors=with_page,
        packed=len(rows) > PLAIN_PAGES,
        say=say,
    )
