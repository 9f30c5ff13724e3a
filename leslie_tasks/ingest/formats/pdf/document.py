"""A PDF's pages, read by `worker.py` within the limits, or the reason why they cannot be."""

from __future__ import annotations

import json
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any

from leslie_tasks.core.causes import cause_of
from leslie_tasks.core.findings import Refusal, finding
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.formats.pdf import worker
from leslie_tasks.ingest.formats.pdf.lines import Line, lines_of

_GRACE_SECONDS = 10  # extra time in which the worker can end itself at its time limit


@dataclass(frozen=True)
class Page:
    number: int  # from 1, as a viewer counts
    text: str = ""  # filled only for the front pages
    lines: list[Line] = field(default_factory=list)  # filled only if the page may have a table
    has_text: bool = False
    is_picture: bool = False
    is_recognised: bool = False  # its text was guessed from a scan
    is_unreadable: bool = False
    is_own_report: bool = False  # it is a report of bps-leslie that was printed to PDF


def read_pages(data: bytes, name: str, page: int | None) -> list[Page]:
    """Read every page. If `page` is given, read only the front pages and those around it."""
    limits.enforce(name, "bytes", len(data), limits.PDF_BYTES)
    _, end_mark, rest = data.rpartition(b"%%EOF")
    if not end_mark or b" obj" in rest:
        # PDFium would open what is left, without a word about the pages that are lost.
        raise Refusal(finding("pdf-cut-short", file=name))
    about, *records = _run_worker(data, name, _assignment(page))
    if "pages" not in about:
        raise Refusal(finding("pdf-locked" if about["locked"] else "pdf-damaged", file=name))
    if page is None and about["pages"] > limits.PDF_PAGES:
        raise Refusal(finding("pdf-too-long", file=name, found=about["pages"], limit=limits.PDF_PAGES))
    if page is not None and not 1 <= page <= about["pages"]:
        raise Refusal(finding("page-missing", file=name, page=page, pages=about["pages"]))
    if sum(len(record.get("words", ())) for record in records) > limits.PDF_WORDS:
        raise Refusal(finding("pdf-too-many-words", file=name, limit=limits.PDF_WORDS))
    return [_page(**record) for record in records]


def stopwatch(name: str) -> Callable[[], None]:
    """Return a function that refuses the file when its time is up. The search for tables calls it regularly."""
    deadline = time.monotonic() + limits.PDF_SECONDS

    def check_time() -> None:
        if time.monotonic() > deadline:
            raise _too_slow(name)

    return check_time


def _too_slow(name: str) -> Refusal:
    return Refusal(finding("pdf-too-slow", file=name, limit=limits.PDF_SECONDS))


def _page(words: list[list[Any]] | None = None, **rest: Any) -> Page:
    return Page(lines=lines_of([worker.Word(*word) for word in words or []]), **rest)


def _assignment(page: int | None) -> worker.Assignment:
    return worker.Assignment(
        page=page,
        pages_around=limits.PDF_PAGES_AROUND,
        most_pages=limits.PDF_PAGES,
        most_chars=limits.PDF_PAGE_CHARS,
        most_words=limits.PDF_WORDS,
        most_bytes=limits.PDF_MEMORY_BYTES,
        most_seconds=limits.PDF_SECONDS,
    )


def _run_worker(data: bytes, name: str, assignment: worker.Assignment) -> list[dict[str, Any]]:
    # -P keeps the worker's folder off its path, where our modules could shadow a library's.
    command = [sys.executable, "-P", worker.__file__, json.dumps(asdict(assignment))]
    try:
        done = subprocess.run(
            command, input=data, capture_output=True, timeout=limits.PDF_SECONDS + _GRACE_SECONDS, check=False
        )
    except subprocess.TimeoutExpired as error:
        raise _too_slow(name) from error
    except OSError as error:
        raise Refusal(finding("reader-fault", file=name, reason=cause_of(error))) from error
    if done.returncode == worker.OUT_OF_TIME:
        raise _too_slow(name)
    if done.returncode == worker.OUT_OF_MEMORY:
        raise Refusal(finding("pdf-too-heavy", file=name, limit=limits.PDF_MEMORY_BYTES // 1_000_000))
    if done.returncode and b"Traceback" in done.stderr:
        reason = done.stderr.decode(errors="replace").splitlines()[-1][: limits.REASON_CHARS]
        raise Refusal(finding("reader-fault", file=name, reason=reason))
    if done.returncode:  # PDFium crashed
        raise Refusal(finding("pdf-damaged", file=name))
    return [json.loads(line) for line in done.stdout.splitlines()]
